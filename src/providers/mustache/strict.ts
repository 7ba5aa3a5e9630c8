import { positionOf, quote, ViewError } from "../../core/errors.js";
import { isThenable } from "../../core/promises.js";
import { suggester } from "../../core/suggest.js";
import { isBuiltIn, type Path, type Scope } from "./lookup.js";
import type { TagTree } from "./parse.js";
import type { Inspector } from "./steps.js";
import type { Tag } from "./tags.js";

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
  return (text, view) => (tag, path, within) => (value, scope) => {
    const { sigil, name } = tag;
    // Without its global, that section would empty a link in silence.
    const isNeeded = sigil === "" || sigil === "&" || name === "safeUrl";
    const reason =
      value === undefined ? absence(name, path, scope, isNeeded) : promiseIn(name, value);
    if (!reason) return;
    const { start } = within ? (twinIn(within, tag) ?? within) : tag;
    tell({ view, reason, ...positionOf(text, start) });
  };
}

/** A lambda gets a copy of its section's text, so the place of a tag is that of its original. */
function twinIn({ children = [] }: TagTree, tag: Tag): Tag | undefined {
  return children
    .map((child) =>
      child.sigil === tag.sigil && child.name === tag.name ? child : twinIn(child, tag),
    )
    .find(Boolean);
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
    if (!holder)
      return isNeeded ? `the data has no ${quote(name)}${hint(key, passed, holders)}` : undefined;
    const value = rest.next && (holder as Record<string, unknown>)[key];
    // The name is there, or leads through a value that may well be empty.
    if (!value || typeof value === "function") return undefined;
    if (isThenable(value)) return promiseIn(passed + key, value);
    holders = [Object(value)];
    passed += `${key}.`;
  }
  return undefined;
}

/** The end of the sentence on a key that none of the holders gives. `passed` are the keys before it. */
function hint(key: string, passed: string, holders: object[]): string {
  if (holders.some((one) => key in one))
    return ": built-in members are not read. Work the value out in your code.";
  const names = holders.flatMap(membersOf).map((member) => passed + member);
  return `.${suggester(names)(passed + key)}`;
}

/** Its own, and those of its classes. */
function membersOf(holder: object): string[] {
  const inherited = Object.getPrototypeOf(holder);
  const own = Object.getOwnPropertyNames(holder);
  return inherited && inherited !== Object.prototype ? [...own, ...membersOf(inherited)] : own;
}
