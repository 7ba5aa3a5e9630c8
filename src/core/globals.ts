import { isPlain } from "./late.js";

/** Marks `safeUrl`, under whatever name it is a global. */
export const GUARD: unique symbol = /* @__PURE__ */ Symbol.for("viewhound.guard");

/** Whether a global of this name is one that no data may hide. */
export function isGuard(name: string, value: unknown): boolean {
  return typeof value === "function" && (name.endsWith("safeUrl") || GUARD in value);
}

/** One set of globals on top of another. Members that either has from its class stay. */
export function layered(base: object | undefined, top: object | undefined): object | undefined {
  if (!base || !top) return top ?? base;
  const all: Record<string, unknown> = { ...base, ...top };
  // Those of one render may come from a request.
  for (const [name, value] of Object.entries(base))
    if (isGuard(name, value) && typeof all[name] !== "function") all[name] = value;
  if (isPlain(base) && isPlain(top)) return all;

  const holderOf = (key: PropertyKey): object =>
    key in top && !Object.hasOwn(top, key) ? top : key in all ? all : base;
  return new Proxy(all, {
    get: (_, key) => Reflect.get(holderOf(key), key),
    has: (_, key) => key in holderOf(key),
  });
}
