import { isNotFound, ViewError } from "../core/errors.js";
import { ignore, isThenable, type MaybePromise } from "../core/promises.js";
import type { Cache } from "./cache.js";
import type { Along, Loaded, Loader } from "./loader.js";

interface Request {
  promise: Promise<Loaded>;
  controller: AbortController;
  waiters: number;
  isOptional?: boolean;
}

/** One caller's share in a load. */
export interface Lease {
  promise: Promise<Loaded>;
  /** Says that the caller waits no longer. The last one to do so cancels the request. */
  release(): void;
}

/** Gives each template from the cache, or from one load that all callers share. */
export class Store {
  readonly #requests = new Map<string, Request>();
  // Templates that came along are good until the next invalidation, which may have meant them.
  #fresh = new WeakSet<Along>();
  readonly #loader: Loader;
  readonly #cache: Cache<unknown>;

  constructor(loader: Loader, cache: Cache<unknown>) {
    this.#loader = loader;
    this.#cache = cache;
  }

  lease(name: string, along?: Along, isOptional?: boolean): Lease {
    const template = this.#cache.template(name, isOptional);
    if (template) return { promise: Promise.resolve({ template }), release: ignore };

    const request = this.#requests.get(name) ?? this.#start(name, along);
    request.waiters++;
    request.isOptional ||= isOptional;
    return {
      promise: request.promise,
      release: (): void => {
        if (--request.waiters > 0) return;
        this.#end(name, request);
        request.controller.abort();
      },
    };
  }

  getSync(name: string, isOptional?: boolean): Loaded {
    const template = this.#cache.template(name, isOptional);
    if (template) return { template };

    const controller = new AbortController();
    let loaded: MaybePromise<Loaded>;
    try {
      loaded = this.#loader.load(name, controller.signal, { isSync: true });
    } catch (error) {
      this.#noteFailure(name, error, isOptional);
      throw error;
    }
    if (!isThenable(loaded)) {
      this.#cache.setTemplate(name, loaded.template);
      return loaded;
    }
    // In time to stop `http()` before it sends anything.
    controller.abort();
    loaded.then(ignore, ignore);
    throw new ViewError("not-loaded", "use render(), or await resolver.prefetch() first.");
  }

  /** Loads that are under way still answer their callers, but no longer fill the cache. */
  invalidate(name?: string): void {
    if (name === undefined) this.#requests.clear();
    else this.#requests.delete(name);
    this.#fresh = new WeakSet();
    this.#cache.delete(name);
  }

  #start(name: string, along: Along | undefined): Request {
    const fresh = this.#fresh;
    const controller = new AbortController();
    const load = async (): Promise<Loaded> =>
      this.#loader.load(name, controller.signal, {
        along: along && fresh.has(along) ? along : undefined,
      });
    const promise = load().then(
      (loaded) => {
        if (loaded.along) fresh.add(loaded.along);
        if (this.#end(name, request)) this.#cache.setTemplate(name, loaded.template);
        return loaded;
      },
      (error: unknown) => {
        if (this.#end(name, request)) this.#noteFailure(name, error, request.isOptional);
        throw error;
      },
    );
    // A template that was loaded on a hint may fail with nobody waiting.
    promise.catch(ignore);
    const request: Request = { promise, controller, waiters: 0 };
    this.#requests.set(name, request);
    return request;
  }

  #noteFailure(name: string, error: unknown, isOptional: boolean | undefined): void {
    if (isOptional && isNotFound(error)) this.#cache.setTemplate(name, error);
  }

  /** A newer load may have taken this one's place; only the owner removes the entry. */
  #end(name: string, request: Request): boolean {
    return this.#requests.get(name) === request && this.#requests.delete(name);
  }
}
