import { renderFailure } from "../../core/errors.js";
import { isPromise, settled } from "../../core/late.js";
import { type Callable, copyWith, placeOf, promiseOf, type Waiter } from "./late.js";

interface Options {
  name?: string;
  hash?: Record<string, unknown>;
  fn?: unknown;
}

export type Hooks = Record<"helperMissing" | "blockHelperMissing", Callable>;

/** They call a function that is their argument. */
const CALLERS = ["if", "unless", "with", "each"];

/** Has the helpers, and the functions in the data, called once their arguments have come. */
export class LateCalls {
  readonly #waiter: Waiter;
  readonly #waiting = new WeakMap<object, Callable>();
  readonly #originals = new WeakMap<object, Callable>();
  readonly #sectionHooks = new WeakSet<object>();

  constructor(waiter: Waiter) {
    this.#waiter = waiter;
  }

  /** What compiled code may hold of a value. */
  admit(value: unknown): unknown {
    if (isPromise(value)) return this.#waiter.standIn(value);
    if (typeof value !== "function" || promiseOf(value) || this.#originals.has(value)) return value;
    let waiting = this.#waiting.get(value);
    if (!waiting) {
      const apply = (target: Callable, self: unknown, args: unknown[]): unknown =>
        this.#call(target, self, args);
      waiting = new Proxy(value as Callable, { apply });
      this.#waiting.set(value, waiting);
      this.#originals.set(waiting, value as Callable);
    }
    return waiting;
  }

  /** The same for the helpers that Handlebars calls where a tag names none. */
  admitHooks({ helperMissing, blockHelperMissing }: Hooks): Hooks {
    this.#sectionHooks.add(blockHelperMissing);
    return {
      helperMissing: this.admit(helperMissing) as Callable,
      blockHelperMissing: this.admit(blockHelperMissing) as Callable,
    };
  }

  /** Calls `use` with the values and the hash as users know them: at once, or when all have come. */
  whenReady(
    values: unknown[],
    hash: Options["hash"],
    use: (values: unknown[], hash: Options["hash"]) => unknown,
    { place = this.#waiter.place, readsItems = false },
  ): unknown {
    const keys = Object.keys(hash ?? {});
    const all = [...values, ...Object.values(hash ?? {})];
    const finish = (ready: unknown[]): unknown => {
      const own = ready.map((value) => this.#originals.get(value as object) ?? value);
      const pairs = keys.map((key, index) => [key, own[values.length + index]]);
      return use(own.slice(0, values.length), hash && Object.fromEntries(pairs));
    };
    const waits = all.map((value) =>
      readsItems ? settled(promiseOf(value) ?? value, false) : promiseOf(value),
    );
    if (!waits.some(Boolean)) return finish(all);
    const merge = (come: unknown[]): unknown[] => all.map((one, i) => (waits[i] ? come[i] : one));
    return this.#waiter.after(Promise.all(waits), (come) => finish(merge(come)), place);
  }

  #call(target: Callable, self: unknown, args: unknown[]): unknown {
    const place = placeOf(args) ?? this.#waiter.place;
    const options = args.at(-1) as Options | undefined;
    const run = (given: unknown[]): unknown => {
      const waiter = this.#waiter;
      const outer = waiter.place;
      waiter.place = place;
      try {
        const result = target.apply(self, given);
        waiter.holes?.heed(result);
        return isPromise(result) ? waiter.standIn(result) : result;
      } catch (error) {
        throw renderFailure(error, { ...place });
      } finally {
        waiter.place = outer;
      }
    };
    if (!options?.hash) return run(args);

    const isBuiltIn = CALLERS.includes(options.name as string);
    const use = (values: unknown[], hash: Options["hash"]): unknown => {
      const [first, ...rest] = [...values, copyWith(options, { hash })];
      if (!isBuiltIn || typeof first !== "function") return run([first, ...rest]);
      const value = this.#call(first as Callable, self, []);
      return this.whenReady([value], undefined, ([come]) => run([() => come, ...rest]), { place });
    };
    // `each` and a section hand each item to their block, which waits for it.
    const readsItems = !isBuiltIn && !this.#sectionHooks.has(target);
    return this.whenReady(args.slice(0, -1), options.hash, use, { place, readsItems });
  }
}
