import type Handlebars from "handlebars";

/** Handlebars takes the one for a template, and the other for the variables around a block. */
const INTERNAL = ["partial-block", "_parent"];

/** The globals as `@` variables. Handlebars copies them all for each block that it enters. */
export function variablesOf(globals: object): object {
  const variables: Record<string, unknown> = { ...globals };
  for (const name of INTERNAL) delete variables[name];
  return variables;
}

/** The names after each `@`. One that is only text does no harm. */
export function variablesIn(text: string): string[] {
  const names = [...text.matchAll(/@(?:\.\.\/)*(?:\[([^\]]{1,200})\]|([^\s./}~)]+))/g)].map(
    ([, literal, plain]) => literal ?? (plain as string),
  );
  return [...new Set(names)].filter((name) => !INTERNAL.includes(name) && !(name in {}));
}

/** Adds the variables that a template names, and that the globals only inherit, as from a class. */
export function withVariables(
  options: Handlebars.RuntimeOptions,
  names: readonly string[],
  globals: object = {},
): Handlebars.RuntimeOptions {
  let { data } = options;
  for (const name of names)
    if (name in globals && !(name in Object(data)))
      data = { ...data, [name]: (globals as Record<string, unknown>)[name] };
  return data === options.data ? options : { ...options, data };
}
