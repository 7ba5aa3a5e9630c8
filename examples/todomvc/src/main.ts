import "todomvc-app-css/index.css";
import views from "virtual:viewhound";
import { RenderingEngine, ViewResolver } from "viewhound";
import { Application } from "viewhound/modules";
import { patch } from "viewhound/patch";
import { Todos } from "./todos.js";

const engine = new RenderingEngine(new ViewResolver(views), { inject: patch });
await new Application({ engine, modules: { todos: Todos } }).start();
