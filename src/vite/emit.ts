import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { ResolvedConfig, Rollup, UserConfig } from "vite";
import { buildOf, MANIFEST_FILE, manifestText } from "../tooling/build.js";
import type { Survey } from "../tooling/check.js";
import { type Access, literal } from "./options-module.js";

/** A library does not know where it will be served, so its views are found from its script. */
export function forLibrary({ build, base, experimental }: UserConfig, prefix: string): UserConfig {
  if (!build?.lib || base !== undefined || experimental?.renderBuiltUrl) return {};
  const isManifest = (file: string): boolean =>
    posix.dirname(file) === (prefix || ".") && file.endsWith(MANIFEST_FILE);
  return {
    experimental: { renderBuiltUrl: (file) => (isManifest(file) ? { relative: true } : undefined) },
  };
}

/** Adds the hashed views to a build, in the folder `prefix`. */
export function emitViews(
  plugin: Rollup.PluginContext,
  survey: Survey,
  prefix: string,
  config: ResolvedConfig,
): Access {
  const { files, manifest } = buildOf(survey);
  // As bytes, which the bundler can hold until the end without filling the heap.
  const emit = (file: string, text: string): string =>
    plugin.emitFile({
      type: "asset",
      fileName: posix.join(prefix, file),
      source: Buffer.from(text),
    });
  for (const [file, text] of files) emit(file, text);
  // At the root, a site may have a file of that name, such as its web app manifest.
  const isTaken = config.publicDir && existsSync(join(config.publicDir, prefix, MANIFEST_FILE));
  const name = isTaken ? `viewhound.${MANIFEST_FILE}` : MANIFEST_FILE;
  const reference = emit(name, manifestText(manifest));

  const url = urlOf(posix.join(prefix, name), config) ?? `import.meta.ROLLUP_FILE_URL_${reference}`;
  return {
    manifest,
    baseUrl: `(${url}).replace(${literal(`/${name}`)}, ${literal(prefix ? "" : "/")})`,
  };
}

/** An expression for the URL of a built file, unless that is relative to the script. */
function urlOf(file: string, { base, experimental }: ResolvedConfig): string | undefined {
  const custom = experimental.renderBuiltUrl?.(file, {
    type: "asset",
    hostId: "virtual:viewhound",
    hostType: "js",
    ssr: false,
  });
  if (custom && typeof custom === "string") return literal(custom);
  const { runtime, relative = base.startsWith(".") } = Object(custom);
  return runtime ?? (relative ? undefined : literal(base + file));
}
