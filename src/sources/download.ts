import ky, { type HTTPError, type KyInstance } from "ky";
import { decode } from "../core/decode.js";
import { messageOf, restate, ViewError, type ViewErrorCode } from "../core/errors.js";
import { PACK_TYPE } from "../core/formats.js";
import { BUNDLE_FACTOR, DEFAULT_LIMITS, limitError } from "../core/limits.js";
import { cancellable, ignore } from "../core/promises.js";
import type { LoadOptions } from "../core/source.js";

/** How a file is requested and read. */
export interface RequestOptions {
  /** @default "GET" */
  method?: string;
  /** Sent with every request. Most headers cost a CORS preflight across origins. */
  headers?: HeadersInit;
  /** @default "same-origin" */
  credentials?: RequestCredentials;
  /** Your own ky instance, for its hooks, headers and `fetch`. */
  client?: KyInstance;
  /**
   * How long one template may take, in milliseconds, retries and body included.
   * @default 10_000
   */
  timeout?: number;
  /**
   * How often to try again after a network error, a body cut short, or a status such as 503.
   * @default 2
   */
  retries?: number;
  /**
   * The encoding of files that have no byte order mark. It wins over the charset header.
   * @example "windows-1252"
   */
  encoding?: string;
  /**
   * Accepts a `text/html` answer that is a whole document. By default that is taken for a fallback
   * or login page and refused.
   * @default false
   */
  allowDocuments?: boolean;
}

export interface Download {
  text: string;
  isPack: boolean;
}

/** The latest answer to a request. `bytes` is there once the body of a success is read whole. */
interface Progress {
  status?: number;
  type: string;
  bytes?: Uint8Array;
}

const LONGEST_TIMER = 2 ** 31 - 1;
const DOCUMENT = /^(\s|<!--((?!-->).)*-->|<\?xml[^>]*>)*<(!doctype|html[\s>])/is;

/** Fetches and decodes one file. `factor` scales the size limit for a file of many templates. */
export async function download(
  url: string,
  options: RequestOptions & { isBuilt?: boolean },
  { signal, limits = DEFAULT_LIMITS }: LoadOptions,
  factor = 1,
): Promise<Download> {
  const { method = "GET", timeout = 10_000 } = options;
  const progress: Progress = { type: "" };
  const isPack = (): boolean => progress.type.startsWith(PACK_TYPE);
  const maxBytes = (): number => limits.templateBytes * (isPack() ? BUNDLE_FACTOR : factor);
  const failure = (code: ViewErrorCode, outcome: string, cause?: unknown): ViewError =>
    new ViewError(code, `${method} ${shorten(url)} ${outcome}.`, {
      status: progress.status,
      cause,
    });

  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    signal?.throwIfAborted();
    await cancellable((controller) => {
      // ky's own timeout ends at the headers and starts again with each attempt.
      const expire = (): void => {
        const last = progress.status ? `; the last status was ${progress.status}` : "";
        controller.abort(failure("timeout", `took more than ${timeout} ms${last}`));
      };
      timer = setTimeout(expire, Math.min(timeout, LONGEST_TIMER));
      return request(url, { ...options, method }, controller.signal, progress, maxBytes);
    }, signal);

    const { status, type, bytes } = progress;
    if (!bytes)
      throw failure(
        status === 404 || status === 410 ? "not-found" : "load-failed",
        `returned ${status}`,
      );
    const charset = /charset="?([\w-]+)/.exec(type)?.[1];
    const text = decode(bytes, isPack() ? "utf-8" : (options.encoding ?? charset));
    if (
      !options.allowDocuments &&
      type.startsWith("text/html") &&
      DOCUMENT.test(text.slice(0, 4096)) &&
      !(options.isBuilt && (await matchesName(bytes, url)))
    ) {
      throw failure(
        "not-found",
        'returned a whole HTML document, such as a fallback or login page. If that is the template, set "allowDocuments"',
      );
    }
    return { text, isPack: isPack() };
  } catch (error) {
    signal?.throwIfAborted();
    const known =
      error instanceof ViewError
        ? error
        : failure("load-failed", `failed: ${messageOf(error)}`, error);
    throw restate(known, "load-failed", { url });
  } finally {
    clearTimeout(timer);
  }
}

/** ky retries up to the headers. A body that is cut short is retried here, from the same budget. */
async function request(
  url: string,
  {
    client = ky,
    method,
    retries = 2,
    credentials,
    ...options
  }: RequestOptions & { method: string },
  signal: AbortSignal,
  progress: Progress,
  maxBytes: () => number,
): Promise<void> {
  const headers = new Headers(options.headers);
  if (!headers.has("accept")) headers.set("accept", `${PACK_TYPE}, */*;q=0.8`);
  const noteRefusal = (error: unknown): boolean => {
    // Not `instanceof`: the client may come from another copy of ky.
    const response = (error as HTTPError | undefined)?.response;
    progress.status = response?.status;
    response?.body?.cancel().catch(ignore);
    return !!response;
  };
  // Leaves the decision to ky, which asks only while there are retries left.
  const shouldRetry = ({ error }: { error: Error }): undefined => {
    retries--;
    noteRefusal(error);
  };

  for (;;) {
    const response = await client(new URL(url), {
      method,
      headers,
      signal,
      ...(credentials && { credentials }),
      timeout: false,
      throwHttpErrors: true,
      retry: { limit: retries, methods: [method], shouldRetry },
    }).catch((error: unknown) => {
      if (!noteRefusal(error)) throw error;
    });
    if (!response) return;

    progress.status = response.status;
    progress.type = response.headers.get("content-type")?.toLowerCase() ?? "";
    try {
      progress.bytes = await readBody(response, maxBytes(), signal);
      return;
    } catch (error) {
      if (error instanceof ViewError || signal.aborted || retries-- <= 0) throw error;
    }
  }
}

async function readBody(
  { body }: Response,
  maxBytes: number,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const write = (chunk: Uint8Array): void => {
    size += chunk.length;
    if (size > maxBytes) throw limitError("templateBytes", maxBytes);
    chunks.push(chunk);
  };
  await body?.pipeTo(new WritableStream({ write }), { signal });

  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** A built file's name has the start of its hash. Outside a secure context that must be trusted. */
async function matchesName(bytes: Uint8Array, url: string): Promise<boolean> {
  const hash = /\.([\da-f]{8})[\da-f]{4}\.[^/]*$/.exec(url)?.[1];
  const digest = hash && (await crypto.subtle?.digest("SHA-256", bytes as BufferSource));
  return !digest || new DataView(digest).getUint32(0) === Number(`0x${hash}`);
}

function shorten(url: string): string {
  const origin = `${globalThis.location?.origin}`;
  return url.startsWith(`${origin}/`) ? url.slice(origin.length) : url;
}
