import ky, { type KyInstance, type Options as KyOptions } from "ky";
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

const LONGEST_TIMER = 2 ** 31 - 1;
const DOCUMENT = /^(\s|<!--((?!-->).)*-->|<\?xml[^>]*>)*<(!doctype|html[\s>])/is;

/** Fetches and decodes one file. `factor` scales the size limit for a file of many templates. */
export async function download(
  url: string,
  options: RequestOptions,
  { signal, limits = DEFAULT_LIMITS }: LoadOptions,
  factor = 1,
): Promise<Download> {
  const { client = ky, method = "GET", timeout = 10_000, retries = 2, credentials } = options;
  const headers = new Headers(options.headers);
  if (!headers.has("accept")) headers.set("accept", `${PACK_TYPE}, */*;q=0.8`);

  let status: number | undefined;
  let type = "";
  let bytes: Uint8Array = new Uint8Array();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const isPack = (): boolean => type.startsWith(PACK_TYPE);
  const failure = (code: ViewErrorCode, outcome: string, cause?: unknown): ViewError =>
    new ViewError(code, `${method} ${shorten(url)} ${outcome}.`, { url, status, cause });

  const request: KyOptions = {
    method,
    headers,
    ...(credentials && { credentials }),
    timeout: false,
    throwHttpErrors: true,
    retry: {
      limit: retries,
      methods: [method],
      shouldRetry: ({ error }) => (error instanceof ViewError ? false : undefined),
    },
    hooks: {
      // Read inside the attempt, so that ky retries a body that is cut short.
      afterResponse: [
        async (_request, _options, response): Promise<void> => {
          status = response.status;
          type = response.headers.get("content-type")?.toLowerCase() ?? "";
          const maxBytes = limits.templateBytes * (isPack() ? BUNDLE_FACTOR : factor);
          if (response.ok) bytes = await readBody(response, maxBytes);
        },
      ],
    },
  };

  try {
    await cancellable((controller) => {
      // ky's own timeout ends at the headers and starts again with each attempt.
      timer = setTimeout(
        () => {
          const last = status ? `; the last status was ${status}` : "";
          controller.abort(failure("timeout", `took more than ${timeout} ms${last}`));
        },
        Math.min(timeout, LONGEST_TIMER),
      );
      return client(new URL(url), { ...request, signal: controller.signal });
    }, signal);

    const charset = /charset="?([\w-]+)/.exec(type)?.[1];
    const text = decode(bytes, isPack() ? "utf-8" : (options.encoding ?? charset));
    if (
      !options.allowDocuments &&
      type.startsWith("text/html") &&
      DOCUMENT.test(text.slice(0, 4096))
    ) {
      throw failure(
        "not-found",
        'returned a whole HTML document, probably a fallback or login page. If it is the template, set "allowDocuments"',
      );
    }
    return { text, isPack: isPack() };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof ViewError) throw restate(error, "load-failed", { url });
    // Not `instanceof`: the client may come from another copy of ky.
    if ((error as Error | undefined)?.name !== "HTTPError") {
      throw failure("load-failed", `failed: ${messageOf(error)}`, error);
    }
    throw failure(
      status === 404 || status === 410 ? "not-found" : "load-failed",
      `returned ${status}`,
    );
  } finally {
    clearTimeout(timer);
  }
}

async function readBody(response: Response, maxBytes: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = response.body?.getReader();
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    size += read.value.length;
    if (size > maxBytes) {
      reader?.cancel().catch(ignore);
      throw limitError("templateBytes", maxBytes);
    }
    chunks.push(read.value);
  }
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

function shorten(url: string): string {
  return url.replace(`${globalThis.location?.origin}/`, "/");
}
