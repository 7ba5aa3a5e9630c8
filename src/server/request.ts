import fresh from "fresh";
import Negotiator from "negotiator";
import { PACK_TYPE } from "../core/formats.js";
import type { Coding } from "./representation.js";

/** The path of a URL, decoded; `undefined` if it is malformed or hides a separator in a segment. */
export function decodePath(path: string): string | undefined {
  try {
    const segments = path.split("/").map(decodeURIComponent);
    return segments.some((segment) => /[/\\\p{Cc}]/u.test(segment))
      ? undefined
      : segments.join("/");
  } catch {
    return undefined;
  }
}

/** Only a client that names the pack's type gets one: a wildcard takes the plain text. */
export function wantsPack(accept = ""): boolean {
  const types = ["text/plain", PACK_TYPE];
  // No parameter but `q` changes the choice.
  const plain = accept.toLowerCase().replace(/;(?!\s*q=)[^,;]*/g, "");
  return plain.includes(PACK_TYPE) && negotiate({ accept: plain }).mediaType(types) === PACK_TYPE;
}

/** The coding that the client likes best, if it likes one better than none. */
export function codingFor(accepted: string | undefined): Coding | undefined {
  const codings = ["br", "gzip", "identity"];
  // Its types lack `preferred`, which settles a tie.
  const args = [codings, { preferred: codings }] as unknown as [string[]];
  const best = negotiate({ "accept-encoding": accepted }).encoding(...args);
  return best === "identity" ? undefined : (best as Coding | undefined);
}

/** Asked of the validator alone: `Cache-Control: no-cache` is for caches, and not for us. */
export function isFresh(ifNoneMatch: string | undefined, etag: string): boolean {
  return fresh({ "if-none-match": ifNoneMatch }, { etag });
}

function negotiate(headers: Record<string, string | undefined>): Negotiator {
  return new Negotiator({ headers });
}
