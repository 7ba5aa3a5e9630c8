import { isNotFound, ViewError } from "../core/errors.js";
import { ignore, isThenable, type MaybePromise } from "../core/promises.js";
import type { Cache } from "./cache.js";
import type { Loaded, Loader, PackedTexts } from "./loader.js";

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
  /** How often an answer has shown that the server has changed. Each empties the cache. */
  deploys = 0;
  readonly #requests = new Map<string, Request>();
  // Templates that came along are good until the next invalidation, which may have meant them.
  #fresh = new WeakSet<PackedTexts>();
  readonly #loader: Loader;
  readonly #cache: Cache<unknown>;

  constructor(loader: Loader, cache: Cache<unknown>) {
    this.#loader = loader;
    this.#cache = cache;
  }

  /** Whether a template is cached or on its way. */
  readonly has = (name: string): boolean =>
    this.#requests.has(name) || this.#cache.hasTemplate(name);

  lease(name: string, packed?: PackedTexts, isOptional?: boolean): Lease {
    const template = this.#cache.template(name, isOptional);
    if (template) return { promise: Promise.resolve({ template }), release: ignore };

    const request = this.#requests.get(name) ?? this.#start(name, packed);
    request.waiters++;
    request.isOptional ||= isOptional;
    return {
      promise: request.promise,
      release: (): void => {
        request.waiters--;
        if (request.waiters > 0) return;
        this.#end(name, request);
        request.controller.abort();
      },
    };
  }

  /** It aborts the controller if a source cannot answer at once. */
  getSync(name: string, controller: AbortController, isOptional?: boolean): Loaded {
    const template = this.#cache.template(name, isOptional);
    if (template) return { template };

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

  #start(name: string, packed: PackedTexts | undefined): Request {
    let fresh = this.#fresh;
    const controller = new AbortController();
    // This load has the news, so it alone goes on to fill the cache.
    const onDeploy = (): void => {
      const owns = this.#owns(name, request);
      this.deploys++;
      this.#loader.staleAt = 0;
      this.invalidate();
      if (!owns) return;
      this.#requests.set(name, request);
      fresh = this.#fresh;
    };
    const load = async (): Promise<Loaded> =>
      this.#loader.load(name, controller.signal, {
        has: this.has,
        packed: packed && fresh.has(packed) ? packed : undefined,
        onDeploy: this.#cache.isOff ? undefined : onDeploy,
      });
    const request = { controller, waiters: 0 } as Request;
    this.#requests.set(name, request);
    request.promise = load().then(
      (loaded) => {
        if (loaded.packed) fresh.add(loaded.packed);
        if (this.#owns(name, request) && loaded.isCacheable)
          this.#cache.setTemplate(name, loaded.template);
        this.#end(name, request);
        return loaded;
      },
      (error: unknown) => {
        if (this.#owns(name, request)) this.#noteFailure(name, error, request.isOptional);
        this.#end(name, request);
        throw error;
      },
    );
    // A template that was loaded on a hint may fail with nobody waiting.
    request.promise.catch(ignore);
    return request;
  }

  #noteFailure(name: string, error: unknown, isOptional: boolean | undefined): void {
    // A page that came in the file's place, with a 200, may be gone once the user has signed in.
    if (isOptional && isNotFound(error) && error.status !== 200)
      this.#cache.setTemplate(name, error);
  }

  /** A newer load may have taken this one's place. */
  #owns(name: string, request: Request): boolean {
    return this.#requests.get(name) === request;
  }

  #end(name: string, request: Request): void {
    if (this.#owns(name, request)) this.#requests.delete(name);
  }
}
