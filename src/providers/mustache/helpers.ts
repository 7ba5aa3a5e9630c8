import { isGuard } from "../../core/globals.js";
import { lookUp, type Path, type Scope } from "./lookup.js";

export type Lambda = (this: unknown, ...args: unknown[]) => unknown;

/**
 * The `safeUrl` that a section names, if it names one. It is looked for from the outermost scope
 * inwards, so that no data can hide it.
 */
export function guardOf(name: string, path: Path, scope: Scope): Lambda | undefined {
  const outer = scope.outer && guardOf(name, path, scope.outer);
  const value = outer ?? lookUp(path, { ...scope, outer: undefined });
  return isGuard(name, value) ? (value as Lambda) : undefined;
}

/** Whether a section's name leads into the globals, where a function is a helper. */
export function isGlobal({ key }: Path, scope: Scope, globals: object | undefined): boolean {
  if (!globals || key === undefined || !(key in globals)) return false;
  const path = { key, next: undefined };
  return lookUp(path, scope) === (globals as Record<string, unknown>)[key];
}

/** A function that gives a flag or a list for a section's text is no helper, but gives a value. */
export function isText(result: unknown): boolean {
  return result === undefined || typeof result === "string" || typeof result === "number";
}
