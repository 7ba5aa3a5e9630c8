export * from "../dist/_viewhound-is-not-built--install-the-tarball-from-npm-pack.js";
export * from "../dist/vite/index.js";
export { default } from "../dist/vite/index.js";
