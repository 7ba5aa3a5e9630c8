/** The data of the sections that are open, innermost first. */
export interface Scope {
  data: unknown;
  outer: Scope | undefined;
}

/** A name cut at its dots. `.` has no keys. */
export type Path = readonly string[];

type Holder = Record<string, unknown>;

export function pathOf(name: string): Path {
  const keys = name === "." ? [] : name.indexOf(".") > 0 ? name.split(".") : [name];
  // A string that has been a property key is interned, which makes every lookup with it faster.
  return keys.map((key) => Object.keys({ [key]: 0 })[0] as string);
}

/** The first key is looked for in each scope, and the others only in its value. */
export function lookUp(path: Path, scope: Scope): unknown {
  if (path.length === 0) return scope.data;
  const key = path[0] as string;
  for (let open: Scope | undefined = scope; open !== undefined; open = open.outer) {
    const { data } = open;
    if (typeof data !== "object" || data === null) continue;
    const value = (data as Holder)[key];
    if (value === undefined ? !(key in data) : isBuiltIn(data, key, value)) continue;
    return path.length === 1 ? value : descend(path, data, value);
  }
  return undefined;
}

function descend(path: Path, holder: unknown, value: unknown): unknown {
  for (let i = 1; i < path.length; i++) {
    holder = typeof value === "function" ? value.call(holder) : value;
    if (holder === undefined || holder === null) return undefined;
    const key = path[i] as string;
    value = (holder as Holder)[key];
    if (isBuiltIn(holder, key, value)) return undefined;
  }
  return typeof value === "function" ? value.bind(holder) : value;
}

/** Whether the value comes from the language or the platform, not from the data or its classes. */
function isBuiltIn(holder: object, key: string, value: unknown): boolean {
  const isSuspect = typeof value === "function" || key in Object.prototype;
  if (!isSuspect || Object.hasOwn(holder, key)) return false;
  return (
    key === "constructor" ||
    key === "__proto__" ||
    value === (Object.prototype as Holder)[key] ||
    (typeof value === "function" && /\[native code\]\s*\}$/.test(`${value}`))
  );
}
