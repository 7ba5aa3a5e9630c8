import views from "virtual:viewhound";
import { RenderingEngine, ViewResolver } from "viewhound";
import { Application } from "viewhound/modules";
import { Badge, Basket } from "./basket.js";
import { Checkout } from "./checkout.js";
import { globalsFor } from "./language.js";
import { Search } from "./search.js";

const resolver = new ViewResolver({ ...views, globals: globalsFor(document.documentElement.lang) });

await new Application({
  engine: new RenderingEngine(resolver, views),
  modules: { search: Search, basket: Basket, badge: Badge, checkout: Checkout },
}).start();
