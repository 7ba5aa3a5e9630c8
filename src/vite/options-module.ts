import { fileURLToPath } from "node:url";
import type { Manifest } from "../core/formats.js";
import { extensionOf } from "../core/names.js";
import { buildOf } from "../tooling/build.js";
import type { Survey } from "../tooling/check.js";
import type { Settings } from "./settings.js";

/** How `virtual:viewhound` finds the views, as JavaScript. */
export interface Access {
  imports?: string;
  baseUrl: string;
  manifest?: Manifest;
  /** More members of the default export, each with its comma. */
  members?: string;
}

/** The code of `virtual:viewhound`. */
export function optionsModule(settings: Settings, access: Access): string {
  const { file, detectedHandlebars, portable } = settings;
  // Parsed, because `__proto__` in an object literal is no key.
  const manifest = access.manifest && `JSON.parse(${literal(literal(access.manifest))})`;
  return `${access.imports ?? ""}
    ${file ? `import config from ${literal(file.path)};` : "const config = {};"}
    ${detectedHandlebars ? 'import { handlebars } from "viewhound/handlebars";' : ""}
    export const manifest = ${manifest};
    export const baseUrl = ${access.baseUrl};
    export const extension = ${literal(extensionOf(settings.options))};
    export default {
      ...config,
      ...${literal(portable)},
      ${detectedHandlebars ? "provider: handlebars()," : ""}
      manifest,
      baseUrl,
      extension,
      ${access.members ?? ""}
    };`;
}

/** The code that repeats renders after an edit, and gives advice. */
export function developmentModule({ options, prefix }: Settings, base: string): string {
  return `import { RenderingEngine, ViewResolver } from "viewhound";
    import { Application } from "viewhound/modules";
    import { adviseOnAttributes, adviseOnData, adviseOnNames } from ${beside("advice.js")};
    import { enableHotViews } from ${beside("hot.js")};
    adviseOnData(${literal(extensionOf(options))});
    adviseOnNames(ViewResolver, new URL(/* @vite-ignore */ ${literal(base)}, import.meta.url), ${literal(prefix)});
    adviseOnAttributes(Application);
    if (import.meta.hot) enableHotViews(RenderingEngine, import.meta.hot);`;
}

/** For SSR and tests. Nothing is kept, so that an edit shows. */
export function fromDisk({ options, views }: Settings, baseUrl: string): Access {
  const { folders, extension } = views;
  const { encoding, followLinks } = options;
  const dirs = literal(folders.map(({ path }) => path));
  const source = `files(${dirs}, ${literal({ extension, encoding, followLinks })})`;
  return {
    imports: 'import { embedded } from "viewhound"; import { files } from "viewhound/server";',
    baseUrl: literal(baseUrl),
    members: `cache: false, sources: config.sources ?? [embedded({ extension }), ${source}],`,
  };
}

/** For an SSR build, which may run far from the folder, and may print the manifest into its pages. */
export function fromBundle(survey: Survey, baseUrl: string): Access {
  const { templates, views } = survey;
  const texts = [...templates].map(([name, { text }]) => [name + views.extension, text]);
  return {
    imports: 'import { memory } from "viewhound";',
    manifest: buildOf(survey).manifest,
    baseUrl: literal(baseUrl),
    members: `sources: config.sources ?? [memory(Object.fromEntries(${literal(texts)}), { extension })],`,
  };
}

/** The path of one of the plugin's files for the page, as a literal. */
export function beside(file: string): string {
  return literal(fileURLToPath(new URL(file, import.meta.url)));
}

export function literal(value: unknown): string {
  return JSON.stringify(value);
}
