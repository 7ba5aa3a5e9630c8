import { isPromise } from "../../core/late.js";

/** The data of the sections that are open, innermost first. */
export interface Scope {
  data: unknown;
  outer: Scope | undefined;
  /** Whether `Object.prototype` has gained members. Asking once a render spares every lookup. */
  isPolluted: boolean;
}

/** A name cut at its dots: `a.b` is `{ key: "a", next: { key: "b" } }`. `.` has no key. */
export interface Path {
  key: string | undefined;
  next: Path | undefined;
}

type Holder = Record<string, unknown>;

export function rootScope(data: unknown, globals: object | undefined): Scope {
  let isPolluted = false;
  for (const _ in Object.prototype) isPolluted = true;
  return { data, outer: globals && { data: globals, outer: undefined, isPolluted }, isPolluted };
}

export function innerScope(data: unknown, outer: Scope): Scope {
  return { data, outer, isPolluted: outer.isPolluted };
}

export function pathOf(name: string): Path {
  let path: Path | undefined;
  for (const key of name.indexOf(".") > 0 ? name.split(".").reverse() : [name]) {
    // A string that has been a property key is interned, which makes every lookup with it faster.
    path = { key: name === "." ? undefined : Object.keys({ [key]: 0 })[0], next: path };
  }
  return path as Path;
}

/** The first key is looked for in each scope, and the others only in its value. */
export function lookUp({ key, next }: Path, scope: Scope): unknown {
  if (key === undefined) return scope.data;
  for (let open: Scope | undefined = scope; open !== undefined; open = open.outer) {
    const { data } = open;
    if (typeof data !== "object" || data === null) continue;
    const value = (data as Holder)[key];
    if (value === undefined ? !(key in data) : isBuiltIn(data, key, value, scope)) continue;
    return next === undefined ? value : descend(next, data, value, scope);
  }
  return undefined;
}

/** The values of the promises that a dotted name has led through, for the strict mode. */
export const arrived = /* @__PURE__ */ new WeakMap<object, unknown>();

/** Gives a promise if it meets one. */
function descend(path: Path, holder: unknown, value: unknown, scope: Scope): unknown {
  for (let rest: Path | undefined = path; rest !== undefined; rest = rest.next) {
    const owner = holder;
    holder = typeof value === "function" ? value.call(holder) : value;
    if (holder === undefined || holder === null) return undefined;
    const key = rest.key as string;
    value = (holder as Holder)[key];
    if (value === undefined || isBuiltIn(holder, key, value, scope))
      return isPromise(holder) ? descendLater(rest, owner, holder, scope) : undefined;
  }
  if (typeof value === "string") return value;
  return isPromise(value) ? bindLater(value, holder) : bound(value, holder);
}

async function descendLater(
  path: Path,
  owner: unknown,
  late: Promise<unknown>,
  scope: Scope,
): Promise<unknown> {
  arrived.set(late, await late);
  return descend(path, owner, arrived.get(late), scope);
}

async function bindLater(late: Promise<unknown>, holder: unknown): Promise<unknown> {
  return bound(await late, holder);
}

function bound(value: unknown, holder: unknown): unknown {
  return typeof value === "function" ? value.bind(holder) : value;
}

/** Whether the value comes from the language or the platform, not from the data or its classes. */
export function isBuiltIn(holder: object, key: string, value: unknown, scope: Scope): boolean {
  const isSuspect = typeof value === "function" || key === "__proto__" || scope.isPolluted;
  return isSuspect && !Object.hasOwn(holder, key) && isNative(key, value);
}

function isNative(key: string, value: unknown): boolean {
  return (
    key === "constructor" ||
    key === "__proto__" ||
    value === (Object.prototype as Holder)[key] ||
    (typeof value === "function" && /\[native code\]\s*\}$/.test(`${value}`.slice(-24)))
  );
}
