import { readFileSync } from "node:fs";
import { extensionOf } from "../core/names.js";
import { defaultProvider } from "../folder/default-provider.js";
import { ViewFolder } from "../folder/view-folder.js";
import {
  type Config,
  detect,
  dirsFrom,
  findConfig,
  loadConfig,
  merged,
  refuseUnknown,
} from "../tooling/config.js";

export interface VitePluginOptions extends Config {
  /**
   * The configuration file, from Vite's `root`. The plugin's own options win over it.
   * @default "viewhound.config.js", if there is one
   */
  config?: string;
  /**
   * The folder of the views in URLs and in the build, under Vite's `base`.
   * @default "views"
   */
  prefix?: string;
  /**
   * Turns Handlebars views into modules that are imported on demand. The page then needs neither
   * `eval` nor the compiler.
   * @default false
   */
  precompile?: boolean;
}

/** The plugin's options, the configuration file and what the views call for, taken together. */
export interface Settings {
  options: Config;
  views: ViewFolder;
  file: string | undefined;
  /** What the page needs on top of the configuration file, as far as JSON can carry it. */
  portable: Config;
  /** Whether the provider is a Handlebars that nobody named, which the page must then import. */
  detectedHandlebars: boolean;
  /** The entry points that the page will import through the virtual module. */
  entries: string[];
  notes: string[];
  warnings: string[];
}

export async function settingsOf(
  root: string,
  { config, precompile, ...own }: VitePluginOptions,
): Promise<Settings> {
  refuseUnknown(own, "The viewhound plugin", ["config", "precompile"]);
  const file = findConfig(root, config);
  const base = file ? await loadConfig(file) : { dir: dirsFrom(root) };
  const given = merged<Config>(base, { ...own, dir: own.dir && dirsFrom(root, own.dir) });
  const notes: string[] = [];
  const detected = await detect(given, (note) => notes.push(note));
  const found = { ...given, ...detected };
  found.provider ??= defaultProvider(extensionOf(found));
  // The page is given these as they are respelled, and so needs no warning of them.
  const { partialsDir, layoutsDir } = new ViewFolder(found).options;
  const options = { ...found, partialsDir, layoutsDir };
  const views = new ViewFolder(options);
  const warnings = views.warnings({ isPublic: true });

  const imported = file
    ? readFileSync(file, "utf8").match(/(?<=from\s*["'])viewhound\/[\w/-]+/g)
    : [];
  const entries = [
    "viewhound",
    "viewhound/modules",
    "viewhound/patch",
    "viewhound/morph",
    "viewhound/escape",
    "viewhound/mustache-js",
    "viewhound > fastest-levenshtein",
    ...(imported ?? []),
    ...(precompile ? ["handlebars/runtime", "viewhound/handlebars/runtime"] : []),
    ...(detected.provider ? ["viewhound/handlebars"] : []),
  ];
  const { limits, missingPartial } = own;
  const portable = { partialsDir, layoutsDir, limits, missingPartial };
  const detectedHandlebars = !!detected.provider;
  return { options, views, file, portable, detectedHandlebars, entries, notes, warnings };
}
