import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { decode } from "../core/decode.js";
import { messageOf, positionOf } from "../core/errors.js";

interface Encodings {
  own: string | undefined;
  /** That of the templates. */
  fallback: string | undefined;
}

/** Reads JSON from a file, or for `-` from standard input. An error names the file and the place. */
export async function readData(file: string, encodings: Encodings): Promise<unknown> {
  const label = file === "-" ? "standard input" : file;
  let text: string;
  try {
    text = decodeJson(await (file === "-" ? buffer(process.stdin) : readFile(file)), encodings);
  } catch (cause) {
    const isMissing = (cause as NodeJS.ErrnoException).code === "ENOENT";
    const reason = messageOf(cause).replace(
      'the "encoding" option',
      'its "encoding" with --data-encoding',
    );
    throw new Error(`${label}: ${isMissing ? "there is no such file." : reason}`, { cause });
  }
  try {
    return JSON.parse(text);
  } catch (cause) {
    const offset = faultIn(text);
    const { line, column } = positionOf(text, offset);
    const found = offset < text.length ? JSON.stringify(text[offset]) : "end of the text";
    throw new Error(`${label}:${line}:${column}: This is not JSON: unexpected ${found}.`, {
      cause,
    });
  }
}

/** JSON is UTF-8 by its standard, whatever the templates beside it are, so that is tried first. */
function decodeJson(bytes: Uint8Array, { own, fallback }: Encodings): string {
  if (own) return decode(bytes, own);
  try {
    return decode(bytes);
  } catch {
    return decode(bytes, fallback);
  }
}

/** Node gives no position for some faults, so find the longest start of the text that has none. */
function faultIn(text: string): number {
  let good = 0;
  let bad = text.length + 1;
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (couldGoOn(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return good;
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return (
      message.startsWith("Unexpected end") ||
      Number(/ at position (\d+)/.exec(message)?.[1]) >= start.length
    );
  }
}
