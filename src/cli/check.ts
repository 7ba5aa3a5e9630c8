import { Survey } from "../tooling/check.js";
import { type Config, emptiness } from "../tooling/config.js";
import { describe } from "../tooling/places.js";
import { warningsOf } from "../tooling/warnings/index.js";
import { type Command, count, withFlags } from "./command.js";
import { optionsOf } from "./options.js";

export const check: Command = {
  usage: "check [dir]",
  summary: "List every syntax error and missing partial, and warn of likely mistakes.",
  flags: ["json", "strict", "allow-missing"],
  async run(flags) {
    const options = await optionsOf(flags, { warns: false });
    const survey = surveyOf(options);
    const { templates, problems } = survey;
    const warnings = warningsOf(survey, options.globals);
    for (const warning of warnings) {
      warning.message = withFlags(warning.message);
      console.error(describe({ ...warning, message: `warning: ${warning.message}` }));
    }
    if (warnings.length > 0)
      console.error(
        `${count(warnings.length, "warning")}. {{! viewhound-ignore }} before one silences it.`,
      );

    const faults = flags.strict ? [...problems, ...warnings] : problems;
    if (flags.json) {
      console.log(JSON.stringify(faults, null, 2));
    } else {
      for (const problem of problems) console.log(describe(problem));
      console.log(
        faults.length > 0
          ? `${count(faults.length, "problem")}.`
          : `${count(templates.size, "template")}, no problems.`,
      );
    }
    return faults.length > 0 ? 1 : 0;
  },
};

/** A folder without templates is refused, or a wrong `--extension` would pass every check. */
export function surveyOf(options: Config): Survey {
  const survey = new Survey(options);
  if (survey.files.size === 0) throw new Error(emptiness(options));
  for (const problem of survey.problems) problem.message = withFlags(problem.message);
  return survey;
}
