import { join } from "node:path";
import { extensionOf } from "../core/names.js";
import { check as checkFolder, describe, type Survey } from "../tooling/check.js";
import { type Command, existingFolder, type Flags } from "./command.js";
import { optionsOf } from "./options.js";

export const check: Command = {
  usage: "check [dir]",
  summary: "List every syntax error and missing partial.",
  flags: ["json", "allow-missing"],
  async run(argument, flags) {
    const dir = await existingFolder(argument);
    const { templates, problems } = await surveyOf(dir, flags);
    if (flags.json) {
      console.log(
        JSON.stringify(
          problems.map((problem) => ({ ...problem, file: join(dir, problem.file) })),
          null,
          2,
        ),
      );
    } else {
      for (const problem of problems) console.log(describe(problem, dir));
      console.log(
        problems.length > 0
          ? `${count(problems.length, "problem")}.`
          : `${count(templates.size, "template")}, no problems.`,
      );
    }
    return problems.length > 0 ? 1 : 0;
  },
};

/** A folder without templates is refused, or a wrong `--extension` would pass every check. */
export async function surveyOf(dir: string, flags: Flags): Promise<Survey> {
  const survey = await checkFolder(dir, await optionsOf(flags));
  if (survey.templates.size + survey.problems.length === 0) {
    throw new Error(
      `"${dir}" has no ${extensionOf(flags)} files. Name another folder, or set --extension.`,
    );
  }
  return survey;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
