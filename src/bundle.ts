// The entry of viewhound.min.js, for pages with no build step.
export { morph } from "./engine/morph.js";
export * from "./index.js";
export * from "./modules/index.js";
