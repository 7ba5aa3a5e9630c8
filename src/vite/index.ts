import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig } from "vite";
import { extensionOf } from "../core/names.js";
import { buildOf, MANIFEST_FILE, manifestText } from "../tooling/build.js";
import { describe, Survey } from "../tooling/check.js";
import { emptiness } from "../tooling/config.js";
import { serveViews } from "./dev-server.js";
import { type Settings, settingsOf, type VitePluginOptions } from "./settings.js";

export type { VitePluginOptions };

const OPTIONS_ID = "virtual:viewhound";
const HOT_ID = "virtual:viewhound/hot";

/** Serves the views and re-renders edits in development; emits hashed views in a build. */
export default function viewhound(options: VitePluginOptions = {}): Plugin {
  let settings: Settings;
  let config: ResolvedConfig;
  let prefix: string;
  // JavaScript expressions.
  let baseUrl: string;
  let manifest = "undefined";

  return {
    name: "viewhound",

    async config({ root = "" }) {
      settings = await settingsOf(resolve(root), options);
      return { optimizeDeps: { include: settings.entries } };
    },

    configResolved(resolved) {
      config = resolved;
      prefix = (settings.options.prefix ?? "views").replace(/^\/+|\/+$/g, "");
      // From this module's own URL, as the page may come from another server than Vite's.
      baseUrl = `new URL(/* @vite-ignore */ ${literal(config.base + prefix)}, import.meta.url).href`;
      // Vite starts again when one of these changes.
      if (settings.file) config.configFileDependencies.push(settings.file);
      for (const note of settings.notes) config.logger.info(`[viewhound] ${note}`);
    },

    configureServer: (server) => serveViews(server, config.base + prefix, settings.options),

    buildStart() {
      if (config.command !== "build") return;
      const survey = new Survey(settings.options);
      if (survey.files.size === 0) this.error(emptiness(settings.options));
      if (survey.problems.length > 0) this.error(survey.problems.map(describe).join("\n"));
      for (const { path } of survey.views.folders) this.addWatchFile(path);
      for (const file of survey.files.values()) this.addWatchFile(resolve(file));

      const build = buildOf(survey);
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
      const { file, detectedHandlebars } = settings;
      const { partialsDir, layoutsDir, limits, missingPartial } = options;
      return `${config.command === "serve" && !loadOptions?.ssr ? `import ${literal(HOT_ID)};` : ""}
        ${file ? `import config from ${literal(file)};` : "const config = {};"}
        ${detectedHandlebars ? 'import { handlebars } from "viewhound/handlebars";' : ""}
        export const manifest = ${manifest};
        export const baseUrl = ${baseUrl};
        export const extension = ${literal(extensionOf(settings.options))};
        export default {
          ...config,
          ...${JSON.stringify({ partialsDir, layoutsDir, limits, missingPartial })},
          ${detectedHandlebars ? "provider: handlebars()," : ""}
          manifest,
          baseUrl,
          extension,
        };`;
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
