import viewhound from "../../dist/vite/index.js";

/** Vite's configuration for a project, with the plugin and its `options`. */
export const configOf = (root, options, more) => ({
  root,
  configFile: false,
  logLevel: "silent",
  plugins: [viewhound(options)],
  ...more,
});
