import { describe, Survey } from "../tooling/check.js";
import { type Config, emptiness } from "../tooling/config.js";
import { type Command, count, withFlags } from "./command.js";
import { optionsOf } from "./options.js";

export const check: Command = {
  usage: "check [dir]",
  summary: "List every syntax error and missing partial.",
  flags: ["json", "allow-missing"],
  async run(flags) {
    const { templates, problems } = surveyOf(await optionsOf(flags));
    if (flags.json) {
      console.log(JSON.stringify(problems, null, 2));
    } else {
      for (const problem of problems) console.log(describe(problem));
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
export function surveyOf(options: Config): Survey {
  const survey = new Survey(options);
  if (survey.files.size === 0) throw new Error(emptiness(options));
  for (const problem of survey.problems) problem.message = withFlags(problem.message);
  return survey;
}
