import { renderFailure } from "../../core/errors.js";
import { isPromise, settled } from "../../core/late.js";
import { handled } from "../../core/promises.js";
import { filtered, indenting } from "./filters.js";
import { type Callable, copyWith, promiseOf, type Waiter } from "./late.js";
import { type Hooks, LateCalls } from "./late-calls.js";
import type { Specification } from "./sites.js";

type Escape = (value: unknown, index?: number) => string | Promise<string>;
type Program = (context: unknown, options?: ProgramOptions) => unknown;

interface ProgramOptions {
  data?: object;
  blockParams?: unknown[];
  partial?: boolean;
}

/** The functions through which a compiled template does all that it does. */
interface Container {
  lookupProperty(parent: unknown, name: string): unknown;
  lookup(depths: unknown[], name: string): unknown;
  strict(parent: unknown, name: string, location: unknown): unknown;
  lambda(value: unknown, context: unknown): unknown;
  escapeExpression: Escape;
  invokePartial(partial: unknown, context: unknown, options: PartialOptions): unknown;
  program(...args: unknown[]): Program;
  hooks: Hooks;
  helpers: object;
  partials?: object;
  decorators?: object;
  protoAccessControl: object;
  /** With `byContext`: the escaping of a value that comes later. */
  deferEscape?(index: number): Escape;
  /** The code of an `async` provider calls these two for each tag that prints. */
  at?(line: number, column: number): void;
  raw?(value: unknown): unknown;
}

/** What Handlebars sets on a container for each render, and for a block with inline partials. */
const STATE = ["helpers", "partials", "decorators", "hooks", "protoAccessControl"] as const;

interface PartialOptions {
  hash?: Record<string, unknown>;
  indent?: string;
}

/** Has the containers of a provider's templates wait for promises. */
export class LateContainers {
  readonly #waiter: Waiter;
  readonly #calls: LateCalls;
  readonly #refusesNull: boolean;

  constructor(waiter: Waiter, { strict, assumeObjects }: CompileOptions = {}) {
    this.#waiter = waiter;
    this.#calls = new LateCalls(waiter);
    this.#refusesNull = !!(strict || assumeObjects);
  }

  track(specification: Specification): Specification {
    const waiter = this.#waiter;
    const main = (container: Container, ...rest: unknown[]): string => {
      if (!container.at) this.#hook(container);
      container.hooks = this.#calls.admitHooks(container.hooks);
      const outer = waiter.place;
      try {
        const run = (): string => `${specification.main(container as never, ...rest)}`;
        const { ambience } = waiter;
        return ambience.holding(waiter, ["place"], () => ambience.holding(container, STATE, run));
      } catch (error) {
        throw renderFailure(error, { ...waiter.place });
      } finally {
        waiter.place = outer;
      }
    };
    return { ...specification, main: main as never };
  }

  #hook(container: Container): void {
    const waiter = this.#waiter;
    const { invokePartial, program } = container;
    container.at = (line, column): void => {
      waiter.place = { line, column };
    };
    this.#hookLookups(container);
    this.#hookPrinting(container);
    container.program = (...args) => this.#block(program.apply(container, args));
    container.invokePartial = (partial, context, options) => {
      const { indent } = options;
      const invoke = ([name, data]: unknown[], hash: PartialOptions["hash"]): string => {
        const own = copyWith(options, { hash, indent: undefined });
        const html = invokePartial.call(container, name, data, own) as string;
        return indent ? filtered(html, indenting(indent), waiter.holes) : html;
      };
      return this.#calls.whenReady([partial, context], options.hash, invoke, {});
    };
  }

  #hookLookups(container: Container): void {
    const { lookupProperty, strict } = container;
    const [waiter, calls] = [this.#waiter, this.#calls];
    const through = (parent: unknown, read: (parent: unknown) => unknown): unknown => {
      const promise = promiseOf(parent);
      return promise ? waiter.after(promise, read) : calls.admit(read(parent));
    };
    container.lookupProperty = (parent, name) => {
      if (parent === container.decorators) return lookupProperty(parent, name);
      // The compiled code has asked only whether the stand-in is there.
      const mayBeNull = !this.#refusesNull && promiseOf(parent);
      return through(parent, (come) =>
        mayBeNull && (come === null || come === undefined) ? come : lookupProperty(come, name),
      );
    };
    container.strict = (parent, name, at) => through(parent, (come) => strict(come, name, at));
    container.lookup = ([depth, ...outer], name) =>
      through(depth && container.lookupProperty(depth, name), (value) =>
        outer.length > 0 ? (value ?? container.lookup(outer, name)) : value,
      );
    container.lambda = (value, context) => {
      const own = calls.admit(value);
      return typeof own === "function" ? (own as Callable).call(context) : own;
    };
  }

  #hookPrinting(container: Container): void {
    const waiter = this.#waiter;
    const { escapeExpression, deferEscape } = container;
    const printed = (html: string | Promise<string>): string =>
      isPromise(html) ? waiter.hole(html, String) : html;
    const lateIn = (value: unknown, isJson: boolean): Promise<unknown> | undefined => {
      const late = settled(promiseOf(value) ?? value, isJson);
      return late && handled(late);
    };
    container.escapeExpression = (value, index) => {
      const late = lateIn(value, !!deferEscape);
      if (!late) return printed(escapeExpression(value, index));
      const escapeLater = deferEscape?.(index as number) ?? escapeExpression;
      return waiter.hole(late, (come) => printed(escapeLater(come)));
    };
    container.raw = (value) => {
      const late = lateIn(value, false);
      return late ? waiter.hole(late, (come) => `${come ?? ""}`) : value;
    };
  }

  /** A block may be given a promise to render with, and an `async` helper may run it after the render. */
  #block(program: Program): Program {
    const waiter = this.#waiter;
    const resume = waiter.ambience.capture();
    const run: Program = (context, options) => {
      // `each` changes its variables for the next item, while a hole may still need this one's.
      const own =
        options &&
        copyWith(options, {
          data: options.partial ? options.data : options.data && { ...options.data },
          blockParams: options.blockParams && [...options.blockParams],
        });
      const late = promiseOf(context);
      if (!late) {
        const html = program(context, own);
        return promiseOf(html) ? `${html}` : html;
      }
      return waiter.hole(late, (come) => {
        const blockParams = own?.blockParams?.map((one) => (one === context ? come : one));
        return `${program(come, { ...own, blockParams })}`;
      });
    };
    const block: Program = (context, options) => {
      if (!waiter.ambience.isRendering) return resume(() => run(context, options));
      const { place } = waiter;
      const html = run(context, options);
      waiter.place = place;
      return html;
    };
    return Object.assign(block, program);
  }
}
