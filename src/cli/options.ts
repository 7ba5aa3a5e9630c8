import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Provider } from "../core/template.js";
import { mustache } from "../providers/mustache/index.js";
import { placeholders } from "../providers/placeholders.js";
import type { CheckOptions } from "../tooling/check.js";
import { type Flag, type Flags, UsageError } from "./command.js";

export const COMMON_FLAGS: readonly Flag[] = ["extension", "provider", "delimiters", "encoding"];

/** The flags that every command has, as the library's options. */
export async function optionsOf(flags: Flags): Promise<CheckOptions> {
  const { extension, encoding } = flags;
  try {
    new TextDecoder(encoding);
  } catch {
    throw new UsageError(
      `There is no encoding "${encoding}". Try utf-8, utf-16le or windows-1252.`,
    );
  }
  return {
    extension,
    encoding,
    provider: await providerOf(flags),
    allowMissing: flags["allow-missing"],
  };
}

async function providerOf({ provider = "mustache", delimiters }: Flags): Promise<Provider> {
  if (provider === "mustache") return mustache({ delimiters: pairOf(delimiters ?? "{{ }}") });
  if (delimiters !== undefined) throw new UsageError("--delimiters is for Mustache alone.");
  if (provider === "placeholders") return placeholders();
  if (provider === "handlebars") {
    const { handlebars } = await import("../providers/handlebars/index.js").catch(
      (cause: unknown) => {
        throw new Error("Handlebars is not installed. Run: npm install handlebars", { cause });
      },
    );
    return handlebars();
  }
  if (!/\.[cm]?js$/.test(provider)) {
    throw new UsageError(
      `There is no provider "${provider}". Use mustache, handlebars, placeholders or a .js file.`,
    );
  }
  const { default: custom } = await import(pathToFileURL(resolve(provider)).href);
  if (typeof custom?.compile !== "function")
    throw new Error(`The default export of ${provider} is no provider.`);
  return custom;
}

function pairOf(delimiters: string): [string, string] {
  const [open, close, ...rest] = delimiters.trim().split(/[\s,]+/);
  if (!open || !close || rest.length > 0)
    throw new UsageError('--delimiters takes two, such as "<< >>".');
  return [open, close];
}
