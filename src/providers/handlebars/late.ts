import type { Place } from "../../core/errors.js";
import { isPromise, tooLate } from "../../core/late.js";
import { handled } from "../../core/promises.js";
import type { RenderContext } from "../../core/template.js";
import type { Ambience } from "./ambience.js";

export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** On a stand-in: the promise that it is for. */
const PROMISE = Symbol("promise");

/** The promise that a value is, or stands in for. */
export function promiseOf(value: unknown): Promise<unknown> | undefined {
  if (typeof value === "function") return (value as { [PROMISE]?: Promise<unknown> })[PROMISE];
  return isPromise(value) ? value : undefined;
}

/**
 * Lets a compiled template go on with a promise as if it were the value. It gets a stand-in, of
 * which each lookup and call gives another, until one is printed, and that leaves a hole.
 */
export class Waiter {
  /** The tag that is being printed. The compiled code sets it. */
  place: Place | undefined = undefined;
  readonly ambience: Ambience;
  readonly #current: { context: RenderContext | undefined };

  constructor(ambience: Ambience, current: { context: RenderContext | undefined }) {
    this.ambience = ambience;
    this.#current = current;
  }

  get holes(): RenderContext["holes"] {
    return this.#current.context?.holes;
  }

  hole<T>(promise: Promise<T>, render: (value: T) => string, place = this.place): string {
    const { holes } = this;
    if (!holes) {
      handled(promise);
      throw tooLate(undefined, place);
    }
    const resume = this.ambience.capture();
    return holes.leave(promise, (value) => resume(() => render(value)), place && (() => place));
  }

  /**
   * Stands in for what `next` makes of a promise's value. That runs in a hole that is never printed,
   * and so fails the render, counts against its limits and stops with it.
   */
  after<T>(promise: Promise<T>, next: (value: T) => unknown, place = this.place): Callable {
    let give: (result: unknown) => void;
    const result = new Promise((resolve) => {
      give = resolve;
    });
    const run = (value: T): string => {
      const outcome = next(value);
      give(promiseOf(outcome) ?? outcome);
      return "";
    };
    this.hole(promise, run, place);
    return this.standIn(handled(result), place);
  }

  /** It is a function, as the value may be one: Handlebars then calls it, and so tells us how. */
  standIn(promise: Promise<unknown>, place = this.place): Callable {
    const waiter = this;
    function standIn(this: unknown, ...args: unknown[]): unknown {
      const call = (value: unknown): unknown =>
        typeof value === "function" ? value.apply(this, args) : value;
      return waiter.after(promise, call, placeOf(args) ?? place);
    }
    const text = (): string => this.hole(promise, (value) => `${value ?? ""}`, place);
    return Object.assign(standIn, { [PROMISE]: promise, [Symbol.toPrimitive]: text });
  }
}

/** That of a helper's tag, which is in the last of its arguments. */
export function placeOf(args: unknown[]): Place | undefined {
  const start = (args.at(-1) as { loc?: { start?: Place } } | undefined)?.loc?.start;
  return start && { line: start.line, column: start.column + 1 };
}

/** For Handlebars' options, which it adds to. In Node 20 that is slow on a copy made by spreading. */
export function copyWith<Options extends object>(
  options: Options,
  more: Partial<Options>,
): Options {
  return Object.assign({}, options, more);
}
