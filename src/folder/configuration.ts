/**
 * The options that an object stands for. Of an imported configuration file that is its default
 * export: taken as it is, it would have no option, and `serverOnly` would be lost in silence.
 */
export function unwrapped<Options extends object>(given: Options | undefined): Options {
  const all: Record<PropertyKey, unknown> = Object(given);
  if (typeof given === "function" || typeof all.then === "function")
    throw new TypeError(
      `The configuration must be an object, but is a ${all.then ? "promise. Await" : "function. Call"} it first.`,
    );
  const { default: exported, ...rest } = all;
  if (Object(exported) !== exported) return all as Options;
  // Beside a module's default are its other exports; beside a copy's, options that are meant to win.
  const isModule = all.__esModule || all[Symbol.toStringTag] === "Module";
  const inner = unwrapped(exported as Options);
  return isModule ? { ...rest, ...inner } : { ...inner, ...rest };
}
