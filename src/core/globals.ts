import { isPlain } from "./late.js";

/** Marks `safeUrl`, under whatever name it is a global. */
export const GUARD: unique symbol = /* @__PURE__ */ Symbol.for("viewhound.guard");

/** The globals under each set that `layered` has made. Those on top may come from a request. */
export const underneath = /* @__PURE__ */ new WeakMap<object, object>();

/** One set of globals on top of another. Members that either has from its class stay. */
export function layered(base: object | undefined, top: object | undefined): object | undefined {
  if (!base || !top) return top ?? base;
  const all = merged(base, top);
  underneath.set(all, base);
  return all;
}

function merged(base: object, top: object): object {
  const all = { ...base, ...top };
  if (isPlain(base) && isPlain(top)) return all;

  const holderOf = (key: PropertyKey): object =>
    key in top && !Object.hasOwn(top, key) ? top : key in all ? all : base;
  return new Proxy(all, {
    get: (_, key) => Reflect.get(holderOf(key), key),
    has: (_, key) => key in holderOf(key),
  });
}
