import { stat } from "node:fs/promises";

/** Every flag, with the word that stands for its value in the help and what it does. */
export const FLAGS = {
  views: ["DIR", "the folder of the views (views)"],
  data: ["FILE", "the data as JSON; - for standard input"],
  out: ["DIR", "where to write"],
  port: ["N", "the port; 0 for any free one (3000)"],
  host: ["HOST", "the address to listen on (127.0.0.1)"],
  public: ["DIR", "also serve this folder, at /"],
  cors: ["", "let pages of any origin load the views"],
  json: ["", "print the problems as JSON"],
  "allow-missing": ["", "accept partials that have no file"],
  extension: ["EXT", "the extension of templates (.tpl)"],
  provider: ["NAME", "mustache, handlebars, placeholders, or a JavaScript file (mustache)"],
  delimiters: ['"A B"', 'Mustache\'s delimiters, such as "<< >>"'],
  encoding: ["NAME", "of files without a byte order mark (utf-8)"],
} as const;

export type Flag = keyof typeof FLAGS;

export type Flags = { [Name in Flag]?: (typeof FLAGS)[Name][0] extends "" ? boolean : string };

export interface Command {
  usage: string;
  summary: string;
  /** Beside those that every command has. */
  flags: readonly Flag[];
  /** Gives the exit code. */
  run(argument: string | undefined, flags: Flags): Promise<number>;
}

/** The command line is wrong, as opposed to the files that it names. */
export class UsageError extends Error {}

export function required(value: string | undefined, what: string): string {
  if (!value) throw new UsageError(`Give ${what}.`);
  return value;
}

export async function existingFolder(dir = "views"): Promise<string> {
  const stats = await stat(dir).catch(() => undefined);
  if (!stats?.isDirectory()) throw new Error(`There is no folder "${dir}".`);
  return dir;
}
