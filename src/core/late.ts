import { type Place, ViewError } from "./errors.js";
import { ignore } from "./promises.js";

/** How a template renders what is not there yet. */
export interface Holes {
  /**
   * Gives an opaque text to print as it is. The resolver puts what `render` makes of the promise's
   * value in its place, which may have holes again. `place` is asked only after a failure.
   */
  leave<T>(promise: Promise<T>, render: (value: T) => string, place?: () => Place): string;
  /**
   * For a template that must see HTML before it prints it. Hands it to `write` piece by piece, as
   * its holes fill. If it has none, this does nothing and gives `undefined`.
   */
  read(html: string, write: (text: string) => void): Promise<void> | undefined;
}

/** Other thenables are data: calling their `then` may start work. */
export function isPromise(value: unknown): value is Promise<unknown> {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Object) return value instanceof Promise;
  // It comes from a frame, or from outside a test runner's sandbox.
  return (value as Promise<unknown>)[Symbol.toStringTag] === "Promise";
}

/** For a render that meets a promise, and cannot wait. */
export function tooLate(name: string, advice: string, place?: Place): ViewError {
  return new ViewError("render-failed", `${name} is a promise${advice}.`, place);
}

export const USE_ASYNC = "; await it first, or use a render that can wait";

export function isPlain(value: object): boolean {
  return (Object.getPrototypeOf(value) ?? Object.prototype) === Object.prototype;
}

/**
 * Marks the promises in some data as handled. While a render waits, one may reject before its tag is
 * reached, and Node would end the process. No getter is called, and no instance of a class entered.
 */
export function heed(data: unknown, seen = new Set<object>()): void {
  const queue = [data];
  for (const value of queue) {
    if (typeof value !== "object" || !value || seen.has(value)) continue;
    seen.add(value);
    if (isPromise(value)) {
      // A subclass may be lazy.
      if (value.constructor.name === "Promise") value.then((inner) => heed(inner, seen), ignore);
    } else if (Array.isArray(value)) {
      for (const item of value) queue.push(item);
    } else if (isPlain(value) || (value === data && !(Symbol.iterator in value))) {
      for (const key in value) queue.push(Object.getOwnPropertyDescriptor(value, key)?.value);
    }
  }
}
