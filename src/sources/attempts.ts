import ky, { type HTTPError, type KyInstance, type Options, type RetryOptions } from "ky";
import { ViewError } from "../core/errors.js";
import { PACK_TYPE } from "../core/formats.js";
import { limitError } from "../core/limits.js";
import { ignore } from "../core/promises.js";
import type { RequestOptions } from "./options.js";

const RETRIED = [408, 429, 500, 502, 503, 504];
const RETRY_AFTER = /^\d+$|^\w+,? .*\d\d:\d\d:\d\d/;

/** The attempts at one file, and what the latest of them brought. */
export class Attempts {
  status: number | undefined;
  type = "";
  /** Where a redirect led. */
  location: string | undefined;
  /** The body of a success, once it is read whole. */
  bytes: Uint8Array | undefined;

  /** ky retries up to the headers. A body that is cut short is retried here, from the same budget. */
  async run(
    url: string,
    options: RequestOptions & { method: string; revalidate?: boolean },
    signal: AbortSignal,
    maxBytes: () => number,
  ): Promise<void> {
    const { method, credentials } = options;
    const client = (options.client ?? ky) as KyInstance;
    const own = defaultsOf(client);
    const { statusCodes = RETRIED, shouldRetry: ownVerdict } = Object(own.retry) as RetryOptions;
    const headers = new Headers(options.headers);
    if (!headers.has("accept")) headers.set("accept", `${PACK_TYPE}, */*;q=0.8`);
    const address = new URL(url);
    // In the address, ky would put the client's query in its place. As an option, it joins them.
    const searchParams = own.searchParams && address.search;
    if (searchParams) address.search = "";

    let { retries = 2 } = options;
    // Known from here, as a hook may swap the error for one without a response.
    let isRefused = false;
    const throwHttpErrors = (status: number): boolean => {
      this.status = status;
      isRefused = true;
      return true;
    };
    // Closed last, so that hooks can read them.
    const responses: (Response | undefined)[] = [];
    const shouldRetry: RetryOptions["shouldRetry"] = async (state) => {
      const { response } = state.error as Partial<HTTPError>;
      responses.push(response);
      const verdict = await ownVerdict?.(state);
      if (!(verdict ?? (!isRefused || statusCodes.includes(this.status as number)))) return false;
      retries--;
      // With `undefined`, ky waits as the header says: for a malformed one, for ever.
      const backsOff = isRefused && !hasRetryAfter(response);
      isRefused = false;
      return verdict ?? (backsOff || undefined);
    };

    try {
      for (;;) {
        // A hook may stop with no response, or give one that ky does not look at.
        const response: Response | undefined = await client(address, {
          method,
          headers,
          signal,
          ...(credentials && { credentials }),
          ...(searchParams && { searchParams }),
          ...(options.revalidate && { cache: own.cache ?? "no-cache" }),
          timeout: false,
          throwHttpErrors,
          retry: { limit: retries, methods: [method], afterStatusCodes: RETRIED, shouldRetry },
        }).catch((error: Partial<HTTPError> | undefined) => {
          if (!isRefused) throw error;
          return error?.response;
        });
        responses.push(response);
        if (!response) return;

        this.status = response.status;
        this.location = response.redirected ? response.url : undefined;
        this.type = response.headers.get("content-type")?.toLowerCase() ?? "";
        if (!isWhole(response.status, method)) return;
        try {
          this.bytes = await readBody(response, maxBytes(), signal);
          return;
        } catch (error) {
          if (error instanceof ViewError || signal.aborted || retries <= 0) throw error;
          retries--;
        }
      }
    } finally {
      for (const response of responses) response?.body?.cancel().catch(ignore);
    }
  }
}

function defaultsOf(client: KyInstance): Options {
  let defaults: Options = {};
  client.extend?.((parent = {}) => {
    defaults = parent;
    return {};
  });
  return defaults;
}

function hasRetryAfter(response: Response | undefined): boolean {
  const value = response?.headers.get("retry-after") ?? "";
  return RETRY_AFTER.test(value) && (Number(value) || Date.parse(value)) >= 0;
}

/** The other successes, such as 202 and 206, have something else for a body than the whole file. */
function isWhole(status: number, method: string): boolean {
  return [200, 203, 204].includes(status) || (status === 201 && !/^get$/i.test(method));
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
