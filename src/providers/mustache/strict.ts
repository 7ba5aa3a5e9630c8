import { positionOf, quote, ViewError } from "../../core/errors.js";
import { isThenable } from "../../core/promises.js";
import { suggester } from "../../core/suggest.js";
import { isBuiltIn, type Path, type Scope } from "./lookup.js";
import type { Inspector } from "./steps.js";

export interface Finding {
  view: string;
  line: number;
  column: number;
  reason: string;
}

export function refuse({ reason, line, column }: Finding): never {
  throw new ViewError("render-failed", reason, { line, column });
}

/** Tells of each value that no scope has, and each promise. */
export function inspector(tell: (finding: Finding) => void): Inspector {
  return (text, view) =>
    ({ sigil, name, start }, path) =>
    (value, scope) => {
      const isValue = sigil === "" || sigil === "&";
      const reason =
        value === undefined ? absence(name, path, scope, isValue) : promiseIn(name, value);
      if (reason) tell({ view, reason, ...positionOf(text, start) });
    };
}

function promiseIn(name: string, value: unknown): string | undefined {
  const hasPromise = Array.isArray(value) ? value.some(isThenable) : isThenable(value);
  return hasPromise ? `${quote(name)} is a promise; await it first.` : undefined;
}

function absence(name: string, path: Path, scope: Scope, isNeeded: boolean): string | undefined {
  let holders: object[] = [];
  for (let open: Scope | undefined = scope; open; open = open.outer)
    if (typeof open.data === "object" && open.data) holders.push(open.data);

  let passed = "";
  for (let rest: Path | undefined = path; rest?.key !== undefined; rest = rest.next) {
    const { key } = rest;
    const holder = holders.find(
      (one) => key in one && !isBuiltIn(one, key, (one as never)[key], scope),
    );
    if (!holder) {
      const names = holders.flatMap(membersOf).map((member) => passed + member);
      return isNeeded
        ? `the data has no ${quote(name)}.${suggester(names)(passed + key)}`
        : undefined;
    }
    const value = rest.next && (holder as Record<string, unknown>)[key];
    // The name is there, or leads through a value that may well be empty.
    if (!value || typeof value === "function") return undefined;
    if (isThenable(value)) return promiseIn(passed + key, value);
    holders = [Object(value)];
    passed += `${key}.`;
  }
  return undefined;
}

/** Its own, and those of its classes. */
function membersOf(holder: object): string[] {
  const inherited = Object.getPrototypeOf(holder);
  const own = Object.getOwnPropertyNames(holder);
  return inherited && inherited !== Object.prototype ? [...own, ...membersOf(inherited)] : own;
}
