import views from "virtual:viewhound";
import { RenderingEngine, ViewResolver } from "viewhound";
import { Application } from "viewhound/modules";
import { Badge, Basket } from "./basket.js";
import { Checkout } from "./checkout.js";
import { globalsFor } from "./language.js";
import { followLinks } from "./pages.js";
import { Search } from "./search.js";

const resolver = new ViewResolver({ ...views, globals: globalsFor(document.documentElement.lang) });
const engine = new RenderingEngine(resolver, views);

resolver.prefetch("failed").catch(() => {});
followLinks(engine);

await new Application({
  engine,
  modules: { search: Search, basket: Basket, badge: Badge, checkout: Checkout },
}).start();
