import { join, resolve } from "node:path";
import { extensionOf } from "../core/names.js";
import { pathInside } from "../folder/folder.js";
import { buildOf, MANIFEST_FILE, writeBuild } from "../tooling/build.js";
import { describe } from "../tooling/check.js";
import { count, surveyOf } from "./check.js";
import { type Command, existingFolder, required, UsageError } from "./command.js";

export const build: Command = {
  usage: "build [dir] --out DIR",
  summary: "Write hashed files and manifest.json for a static host.",
  flags: ["out", "allow-missing"],
  async run(argument, flags) {
    const out = required(flags.out, "--out DIR");
    const dir = await existingFolder(argument);
    if (pathInside(resolve(dir), resolve(out)) !== undefined) {
      throw new UsageError(
        "--out must be outside the views, or the next build would read this one.",
      );
    }

    const { templates, problems } = await surveyOf(dir, flags);
    for (const problem of problems) console.error(describe(problem, dir));
    if (problems.length > 0)
      throw new Error(`${count(problems.length, "problem")}; nothing was written.`);
    await writeBuild(buildOf(templates, extensionOf(flags)), out);
    console.log(`Built ${count(templates.size, "template")} and ${join(out, MANIFEST_FILE)}.`);
    return 0;
  },
};
