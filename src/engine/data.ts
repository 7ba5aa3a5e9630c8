import { messageOf, ViewError } from "../core/errors.js";
import { abortable, ignore, isThenable, type MaybePromise } from "../core/promises.js";

// A failure is known from its status, so a body that stalls must not keep it from being told.
const ERROR_BODY_MS = 3000;

/** What a function that stands for a render's data is given. */
export interface DataContext {
  /** Fires when the render is overtaken or aborted, or its module stops. Give it to `fetch`. */
  signal: AbortSignal;
}

/** Any value, a promise, a `Response` with JSON, or a function that gives one of those. */
// biome-ignore lint/complexity/noBannedTypes: `unknown` would leave the function's parameter untyped
export type Data = ((context: DataContext) => unknown) | {} | null | undefined;

/** Whether the data is the value itself, as opposed to a way to get it. */
export function isValue(data: unknown): boolean {
  return !isGetter(data) && !isThenable(data) && !isResponse(data);
}

/** Whether the data is a function to call. A class, whose `prototype` is read-only, is a value. */
export function isGetter(data: unknown): data is (context: DataContext) => unknown {
  return (
    typeof data === "function" &&
    Object.getOwnPropertyDescriptor(data, "prototype")?.writable !== false
  );
}

export function called(data: unknown, context: DataContext): MaybePromise<unknown> {
  return isGetter(data) ? data(context) : data;
}

export async function dataOf(data: unknown, view: string, context: DataContext): Promise<unknown> {
  const value = await called(data, context);
  if (!isResponse(value)) return value;
  const { ok, url, status } = value;
  const refuse = (outcome: string, cause: unknown, body?: unknown): never => {
    context.signal.throwIfAborted();
    const reason = `its data${url && ` at ${url}`} returned ${status}${outcome}.`;
    throw new ViewError("load-failed", reason, { chain: [view], url, status, cause, body });
  };
  // A copy, so that one answer can serve several renders.
  const json = async (): Promise<unknown> => value.clone().json();
  if (!ok) {
    const isPage = value.headers.get("content-type")?.includes("html");
    const body = isPage ? undefined : abortable(json(), AbortSignal.timeout(ERROR_BODY_MS));
    refuse("", value, await body?.catch(ignore));
  }
  try {
    return status === 204 || status === 205 ? undefined : await json();
  } catch (error) {
    if (isAbort(error)) throw error;
    return refuse(`, but no JSON: ${messageOf(error)}`, error);
  }
}

export function isAbort(error: unknown): boolean {
  return (error as Error | undefined)?.name === "AbortError";
}

/** Not `instanceof`: it may come from a frame, or from another `fetch`. */
function isResponse(value: unknown): value is Response {
  return (
    (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] === "Response"
  );
}
