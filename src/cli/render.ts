import { join } from "node:path";
import { isNotFound, ViewError } from "../core/errors.js";
import { extensionOf, withoutExtension } from "../core/names.js";
import { files } from "../folder/files.js";
import { Folder } from "../folder/folder.js";
import { ViewResolver } from "../resolver/view-resolver.js";
import { suggester } from "../tooling/suggest.js";
import { type Command, existingFolder, required } from "./command.js";
import { readData } from "./data.js";
import { optionsOf } from "./options.js";

export const render: Command = {
  usage: "render <view>",
  summary: "Write a view's HTML to standard output.",
  flags: ["views", "data", "allow-missing"],
  async run(argument, flags) {
    const name = required(argument, "the name of a view");
    const options = await optionsOf(flags);
    const dir = await existingFolder(flags.views);
    const data = flags.data === undefined ? {} : await readData(flags.data, flags.encoding);
    const resolver = new ViewResolver({
      provider: options.provider,
      sources: [files(dir, options)],
      missingPartial: options.allowMissing ? "empty" : "error",
    });
    try {
      process.stdout.write(await (await resolver.resolve(name)).renderAsync(data));
      return 0;
    } catch (error) {
      throw error instanceof ViewError ? await withFile(error, dir, extensionOf(flags)) : error;
    }
  },
};

async function withFile(error: ViewError, dir: string, extension: string): Promise<Error> {
  const { view = "", line, column, message, reason } = error;
  const file = join(dir, view + extension);
  if (!isNotFound(error)) return line ? new Error(`${file}:${line}:${column}: ${message}`) : error;
  const all = await new Folder(dir).list(extension);
  const suggest = suggester(all.map((other) => withoutExtension(other, extension)));
  return new Error(`${message.slice(0, -reason.length)}there is no file ${file}.${suggest(view)}`);
}
