import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { ResolvedConfig, Rollup } from "vite";
import { buildOf, MANIFEST_FILE, manifestText } from "../tooling/build.js";
import type { Survey } from "../tooling/check.js";
import { type Access, literal } from "./options-module.js";

/** Adds the hashed views to a build, in the folder `prefix`. */
export function emitViews(
  plugin: Rollup.PluginContext,
  survey: Survey,
  prefix: string,
  config: ResolvedConfig,
): Access {
  const { files, manifest } = buildOf(survey);
  const emit = (file: string, source: string): string =>
    plugin.emitFile({ type: "asset", fileName: posix.join(prefix, file), source });
  for (const [file, text] of files) emit(file, text);
  // At the root, a site may have a file of that name, such as its web app manifest.
  const isTaken = config.publicDir && existsSync(join(config.publicDir, prefix, MANIFEST_FILE));
  const name = isTaken ? `viewhound.${MANIFEST_FILE}` : MANIFEST_FILE;
  const reference = emit(name, manifestText(manifest));

  const url = urlOf(posix.join(prefix, name), config) ?? `import.meta.ROLLUP_FILE_URL_${reference}`;
  return {
    // Parsed, because `__proto__` in an object literal is no key.
    manifest: `JSON.parse(${literal(literal(manifest))})`,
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
