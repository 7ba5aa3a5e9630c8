import { createHash } from "node:crypto";
import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";

export type Coding = "br" | "gzip";

// Brotli's default quality takes about a second a megabyte.
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };

/** One form of an answer's body. It is compressed once for each coding that is asked for. */
export class Representation {
  readonly type: string;
  readonly bytes: Buffer;
  /** Weak, because it stands for every coding. */
  readonly etag: string;
  readonly #compressed: Partial<Record<Coding, Promise<Buffer>>> = {};

  constructor(type: string, content: Buffer | string) {
    this.type = type;
    this.bytes = Buffer.from(content);
    this.etag = `W/"${createHash("sha256").update(type).update(this.bytes).digest("base64url").slice(0, 22)}"`;
  }

  compress(coding: Coding): Promise<Buffer> {
    this.#compressed[coding] ??=
      coding === "br" ? promisify(brotliCompress)(this.bytes, BROTLI) : promisify(gzip)(this.bytes);
    return this.#compressed[coding];
  }
}
