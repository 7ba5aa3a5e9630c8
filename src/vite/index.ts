import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig } from "vite";
import { extensionOf } from "../core/names.js";
import { buildOf, MANIFEST_FILE, manifestText } from "../tooling/build.js";
import { type CheckOptions, check, describe } from "../tooling/check.js";
import { serveViews } from "./dev-server.js";

export interface VitePluginOptions extends CheckOptions {
  /**
   * The folder of the views, from Vite's `root`.
   * @default "views"
   */
  dir?: string;
  /**
   * Their folder in URLs and in the build, under Vite's `base`.
   * @default "views"
   */
  prefix?: string;
}

const OPTIONS_ID = "virtual:viewhound";
const HOT_ID = "virtual:viewhound/hot";

/** Serves the views and re-renders edits in development; emits hashed views in a build. */
export default function viewhound(options: VitePluginOptions = {}): Plugin {
  const extension = extensionOf(options);
  const prefix = (options.prefix ?? "views").replace(/^\/+|\/+$/g, "");
  let config: ResolvedConfig;
  let dir: string;
  // JavaScript expressions.
  let baseUrl: string;
  let manifest = "undefined";

  return {
    name: "viewhound",

    config: () => ({ optimizeDeps: { include: ["viewhound"] } }),

    configResolved(resolved) {
      config = resolved;
      dir = resolve(config.root, options.dir ?? "views");
      // From this module's own URL, as the page may come from another server than Vite's.
      baseUrl = `new URL(/* @vite-ignore */ ${literal(config.base + prefix)}, import.meta.url).href`;
    },

    configureServer: (server) => serveViews(server, dir, config.base + prefix, options),

    async buildStart() {
      if (config.command !== "build") return;
      const { templates, problems } = await check(dir, options);
      if (problems.length > 0)
        this.error(problems.map((problem) => describe(problem, dir)).join("\n"));
      this.addWatchFile(dir);
      for (const { file } of templates.values()) this.addWatchFile(join(dir, file));

      const build = buildOf(templates, extension);
      const emit = (file: string, source: string): string =>
        this.emitFile({ type: "asset", fileName: `${prefix}/${file}`, source });
      for (const [file, text] of build.files) emit(file, text);
      const reference = emit(MANIFEST_FILE, manifestText(build.manifest));
      // Parsed, because `__proto__` in an object literal is no key.
      manifest = `JSON.parse(${literal(JSON.stringify(build.manifest))})`;
      baseUrl = config.base.startsWith(".")
        ? `new URL("./", import.meta.ROLLUP_FILE_URL_${reference}).href`
        : literal(config.base + prefix);
    },

    resolveId: (id) => (id === OPTIONS_ID || id === HOT_ID ? `\0${id}` : undefined),

    load(id, loadOptions) {
      if (id === `\0${HOT_ID}`) {
        return `import { RenderingEngine } from "viewhound";
          import { enableHotViews } from ${literal(fileURLToPath(new URL("hot.js", import.meta.url)))};
          if (import.meta.hot) enableHotViews(RenderingEngine, import.meta.hot);`;
      }
      if (id !== `\0${OPTIONS_ID}`) return undefined;
      return `${config.command === "serve" && !loadOptions?.ssr ? `import ${literal(HOT_ID)};` : ""}
        export const manifest = ${manifest};
        export const baseUrl = ${baseUrl};
        export const extension = ${literal(extension)};
        export default { manifest, baseUrl, extension };`;
    },

    // For a page that makes its resolver without the virtual module.
    transformIndexHtml: (_html, { server }) =>
      server && [
        {
          tag: "script",
          attrs: { type: "module", src: `${config.base}@id/${HOT_ID}` },
          injectTo: "head-prepend",
        },
      ],
  };
}

function literal(text: string): string {
  return JSON.stringify(text);
}
