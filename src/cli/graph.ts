import { extensionOf, normalizeName, withoutExtension } from "../core/names.js";
import { describe } from "../tooling/check.js";
import { suggester } from "../tooling/suggest.js";
import { surveyOf } from "./check.js";
import { type Command, existingFolder, required } from "./command.js";

export const graph: Command = {
  usage: "graph <view>",
  summary: "Print the tree of a view's partials.",
  flags: ["views", "allow-missing"],
  async run(argument, flags) {
    const extension = extensionOf(flags);
    const root = normalizeName(required(argument, "the name of a view"), "", extension);
    const dir = await existingFolder(flags.views);
    const { templates, problems, missing } = await surveyOf(dir, flags);
    const nameOf = (file: string): string => withoutExtension(file, extension).normalize();
    const faulty = new Set(problems.map(({ file }) => nameOf(file)));
    if (!templates.has(root) && !faulty.has(root)) {
      throw new Error(
        `View "${root}" not found in ${dir}.${suggester([...templates.keys()])(root)}`,
      );
    }

    // Each template is opened once, or a few shared partials would print millions of lines.
    const seen = new Set<string>();
    const path = new Set<string>();
    const noteOn = (name: string): string => {
      const partials = templates.get(name)?.partials;
      if (missing.has(name)) return " (missing)";
      if (!partials) return faulty.has(name) ? " (broken)" : " (needs no file)";
      if (path.has(name)) return " (cycle)";
      return seen.has(name) && partials.length > 0 ? " (see above)" : "";
    };
    const print = (name: string, branch: string, indent: string): void => {
      const note = noteOn(name);
      console.log(branch + name + note);
      seen.add(name);
      if (note) return;
      path.add(name);
      const partials = templates.get(name)?.partials ?? [];
      for (const [index, partial] of partials.entries()) {
        const isLast = index === partials.length - 1;
        print(partial, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "));
      }
      path.delete(name);
    };
    print(root, "", "");

    const own = problems.filter(({ file }) => seen.has(nameOf(file)));
    for (const problem of own) console.error(describe(problem, dir));
    return own.length > 0 ? 1 : 0;
  },
};
