import { isNotFound, quote, ViewError } from "../core/errors.js";
import { entryOf, type Manifest, readManifest, readPack } from "../core/formats.js";
import { BUNDLE_FACTOR, type Limits } from "../core/limits.js";
import { extensionOf, withoutExtension } from "../core/names.js";
import { Once } from "../core/promises.js";
import type { LoadedText, LoadOptions, Source } from "../core/source.js";
import { parseUrl } from "../core/urls.js";
import { download } from "./download.js";
import type { RequestOptions } from "./options.js";

export interface HttpOptions extends RequestOptions {
  /**
   * The folder of the views. It must be absolute where there is no page.
   * @default "/views", or the folder of a `manifest` URL
   */
  baseUrl?: string | URL;
  /** @default ".tpl" */
  extension?: string;
  /**
   * URLs for names that are not under `baseUrl`.
   * @example { "user/menu": "/account/menu-template" }
   */
  urls?: Readonly<Record<string, string>> | ((name: string) => string | undefined);
  /** Added to every URL as `?v=`. Change it with each release to get past HTTP caches. */
  version?: string | number;
  /** What `viewhound build` wrote, or its URL. With it, a view of any depth takes one round trip. */
  manifest?: Manifest | string | URL;
}

/** Loads templates from a static host, a view server or a build. */
export function http(options: HttpOptions = {}): Source {
  return new HttpSource(options, pageUrl());
}

/** A source reads it once, so that `history.pushState` does not move the views. */
export function pageUrl(): string | undefined {
  return globalThis.document?.baseURI ?? globalThis.location?.href;
}

export class HttpSource implements Source {
  readonly extension: string;
  readonly #options: HttpOptions;
  readonly #page: string | undefined;
  readonly #manifestUrl: string | undefined;
  readonly #fetchedManifest = new Once<Manifest>();
  #manifest: Manifest | undefined;
  /** Where a redirect of the manifest led. */
  #movedTo: string | undefined;
  #wasInvalidated = false;

  constructor(options: HttpOptions, page: string | undefined) {
    const { manifest } = options;
    this.#options = options;
    this.#page = page;
    this.extension = extensionOf(options);
    if (typeof manifest === "string" || manifest instanceof URL) this.#manifestUrl = `${manifest}`;
    else if (manifest) this.#manifest = readManifest(manifest);
  }

  urlFor(name: string): string | undefined {
    const custom = this.#customUrl(name);
    if (custom) return this.#absolute(custom);
    const file = this.#options.manifest
      ? entryOf(this.#manifest?.templates, name)?.file
      : withoutExtension(name, this.extension) + this.extension;
    return file && this.#inBase(file);
  }

  async partialsOf(
    name: string,
    { has }: LoadOptions = {},
  ): Promise<readonly string[] | undefined> {
    await this.#loadManifest();
    return this.#packFor(name, has) ? [] : entryOf(this.#manifest?.templates, name)?.partials;
  }

  async load(name: string, options: LoadOptions = {}): Promise<LoadedText> {
    await this.#loadManifest(options.limits);
    const pack = this.#packFor(name, options.has);
    const packed = pack && (await this.#requestPack(name, this.#inBase(pack), options));
    if (packed) return packed;
    try {
      return await this.#request(name, options);
    } catch (error) {
      // A file that was named on macOS may have each accent as a character of its own.
      const decomposed = name.normalize("NFD");
      if (!isNotFound(error) || decomposed === name) throw error;
      return this.#request(decomposed, options).catch((second: unknown) => {
        throw isNotFound(second) ? error : second;
      });
    }
  }

  invalidate(): void {
    this.#fetchedManifest.forget();
    this.#wasInvalidated = true;
  }

  async #request(name: string, loadOptions: LoadOptions): Promise<LoadedText> {
    const url = this.urlFor(name);
    if (!url) throw new ViewError("not-found", "it is not in the manifest.");
    const isBuilt = !!this.#manifest && !this.#customUrl(name);
    const options = isBuilt ? { ...this.#options, encoding: "utf-8", isBuilt } : this.#options;
    const { text, isPack } = await download(url, options, loadOptions);
    return isPack ? this.#unpack(name, text, url) : { text, url };
  }

  /** The view's pack, if that is one request in the place of several. */
  #packFor(name: string, has: LoadOptions["has"]): string | undefined {
    const { templates, packs } = this.#manifest ?? {};
    const file = entryOf(packs, name);
    const isNeeded = (partial: string): boolean =>
      partial !== name &&
      !!entryOf(templates, partial) &&
      !has?.(partial) &&
      !this.#customUrl(partial);
    const isWanted = typeof file === "string" && !this.#customUrl(name);
    return isWanted && entryOf(templates, name)?.partials.some(isNeeded) ? file : undefined;
  }

  /** A host that was given only the templates' own files still works. */
  async #requestPack(
    name: string,
    url: string,
    loadOptions: LoadOptions,
  ): Promise<LoadedText | undefined> {
    const options = { ...this.#options, encoding: "utf-8", isBuilt: true };
    try {
      return this.#unpack(
        name,
        (await download(url, options, loadOptions, BUNDLE_FACTOR)).text,
        url,
      );
    } catch (error) {
      if (isNotFound(error) || (error as ViewError).status === 403) return undefined;
      throw error;
    }
  }

  #unpack(name: string, json: string, url: string): LoadedText {
    const pack = readPack(json, url);
    const text = pack.templates[pack.name] as string;
    // Under another name, the server's root is not ours, and neither are the names of its partials.
    if (pack.name !== name || this.#customUrl(name)) return { text, url };
    const isOurs = (other: string): boolean => !this.#customUrl(other);
    return {
      text,
      url,
      templates: Object.fromEntries(
        Object.entries(pack.templates).filter(([other]) => isOurs(other)),
      ),
      missing: [pack.missing ?? []].flat().filter(isOurs),
    };
  }

  async #loadManifest(limits?: Limits): Promise<void> {
    if (!this.#manifestUrl) return;
    const url = this.#absolute(this.#manifestUrl);
    this.#manifest = await this.#fetchedManifest.get(async () => {
      const options = { ...this.#options, method: "GET", encoding: "utf-8" };
      const loadOptions = { limits, revalidate: this.#wasInvalidated };
      const { text, location } = await download(url, options, loadOptions, BUNDLE_FACTOR).catch(
        asBundleFailure,
      );
      // A query of its own is a signature, which is good for that one file.
      const isSigned = location && !url.endsWith(new URL(location).search);
      this.#movedTo = isSigned ? undefined : location;
      return readManifest(text, url);
    });
  }

  #inBase(file: string): string {
    const manifestUrl = this.#movedTo ?? this.#manifestUrl;
    const base =
      this.#options.baseUrl ?? manifestUrl?.replace(/[^/?]*(\?.*)?$/, "./$1") ?? "/views";
    const url = new URL(this.#absolute(base));
    url.pathname = `${url.pathname.replace(/\/+$/, "")}/${file.split("/").map(encodeURIComponent).join("/")}`;
    return url.href;
  }

  #customUrl(name: string): string | undefined {
    const { urls } = this.#options;
    return typeof urls === "function" ? urls(name) : entryOf(urls, name);
  }

  #absolute(location: string | URL): string {
    const url = parseUrl(location, this.#page);
    if (!url) {
      throw new ViewError(
        "load-failed",
        `${quote(location)} is not a URL. Without a page, set an absolute "baseUrl".`,
      );
    }
    const { version } = this.#options;
    if (version !== undefined) url.searchParams.set("v", `${version}`);
    return url.href;
  }
}

/** A missing file of many templates is a fault, which `missingPartial: "empty"` must not hide. */
export function asBundleFailure(error: unknown): never {
  throw isNotFound(error) ? new ViewError("load-failed", error.reason, error) : error;
}
