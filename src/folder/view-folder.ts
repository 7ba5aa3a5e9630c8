import { decode } from "../core/decode.js";
import { type Limits, withDefaults } from "../core/limits.js";
import { extensionOf, normalizeName, type ResolveName } from "../core/names.js";
import type { Provider, Template } from "../core/template.js";
import { mustache } from "../providers/mustache/index.js";
import { type FilesOptions, readTemplate } from "./files.js";
import { Folder } from "./folder.js";

/** Give these the values that the page's `ViewResolver` has, so that both find the same partials. */
export interface ViewFolderOptions extends FilesOptions {
  /** @default mustache() */
  provider?: Provider;
  /** Applied to the names of partials. */
  resolveName?: ResolveName;
  limits?: Partial<Limits>;
}

/** A folder of templates, read the way a resolver would read it. */
export class ViewFolder {
  readonly folder: Folder;
  readonly extension: string;
  readonly encoding: string | undefined;
  readonly limits: Limits;
  readonly #options: ViewFolderOptions;
  readonly #provider: Provider;

  constructor(dir: string | URL, options: ViewFolderOptions) {
    this.folder = new Folder(dir);
    this.extension = extensionOf(options);
    this.encoding = options.encoding;
    this.limits = withDefaults(options.limits);
    this.#options = options;
    this.#provider = options.provider ?? mustache();
  }

  read(name: string): ReturnType<typeof readTemplate> {
    return readTemplate(this.folder, name, this.extension, this.limits);
  }

  decode(bytes: Uint8Array): string {
    return decode(bytes, this.encoding);
  }

  compile(text: string, name: string): Template {
    return this.#provider.compile(text, name, this.limits);
  }

  nameOf(written: string, from?: string): string {
    return normalizeName(
      this.#options.resolveName?.(written, from) ?? written,
      from,
      this.extension,
    );
  }
}
