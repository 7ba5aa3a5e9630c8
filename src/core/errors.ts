const HEADLINES = {
  "not-found": "not found",
  "load-failed": "failed to load",
  timeout: "timed out",
  "invalid-name": "has an invalid name",
  encoding: "cannot be decoded",
  syntax: "has a syntax error",
  "render-failed": "failed to render",
  limit: "exceeds a limit",
  "no-target": "has no target",
  "not-loaded": "is not loaded",
};

/** What went wrong. Branch on this; the wording of messages may change. */
export type ViewErrorCode = keyof typeof HEADLINES;

/** Where a {@link ViewError} happened. */
export interface ViewErrorDetails {
  /** Who included whom, from the rendered view down to the template at fault. */
  chain?: readonly string[];
  /** The URL that was requested. */
  url?: string;
  /** The HTTP status of the last answer. */
  status?: number;
  /** The JSON of a `Response` that was given as data, and was not `ok`. */
  body?: unknown;
  /** The line of the tag at fault, from 1. */
  line?: number;
  /** The column of the tag at fault, from 1. */
  column?: number;
  /** The underlying error. */
  cause?: unknown;
}

/** Any failure to load or render a view. Sources and providers may throw it too. */
export class ViewError extends Error {
  override name = "ViewError";
  declare readonly code: ViewErrorCode;
  /** The message without the view's name and place. */
  declare readonly reason: string;
  /** The template at fault: the last name of `chain`. */
  declare readonly view: string | undefined;
  /** Who included whom, from the rendered view down to the template at fault. */
  declare readonly chain: readonly string[];
  declare readonly url: string | undefined;
  declare readonly status: number | undefined;
  /** The JSON of a `Response` that was given as data, and was not `ok`. */
  declare readonly body: unknown;
  declare readonly line: number | undefined;
  declare readonly column: number | undefined;

  constructor(code: ViewErrorCode, reason: string, details: ViewErrorDetails = {}) {
    const { chain = [], url, status, body, line, column, cause } = details;
    const view = chain.at(-1);
    const subject = `${chain.length > 1 ? "Partial" : "View"} ${quote(view)} ${HEADLINES[code]}`;
    const place = line ? ` at line ${line}, column ${column}` : "";
    super(
      view === undefined ? reason : `${subject}${place}${trail(chain)}: ${reason}`,
      cause === undefined ? {} : { cause },
    );
    Object.assign(this, { code, reason, view, chain, url, status, body, line, column });
  }
}

function trail(chain: readonly string[]): string {
  const shown = chain.length > 8 ? [...chain.slice(0, 3), "…", ...chain.slice(-3)] : chain;
  return chain.length > 1 ? ` (${shown.map((name) => quote(name).slice(1, -1)).join(" > ")})` : "";
}

/** Names may come from data, so messages show them short and on one line. */
export function quote(text: unknown): string {
  return JSON.stringify(String(text).slice(0, 200));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For an error that no caller can be given. Outside a page, `reportError` may end the process. */
export function report(error: unknown): void {
  ((globalThis.document && globalThis.reportError) || console.error)(error);
}

/** Any thrown value as a ViewError with more details. `code` is for values that have none. */
export function restate(error: unknown, code: ViewErrorCode, details: ViewErrorDetails): ViewError {
  return error instanceof ViewError
    ? new ViewError(error.code, error.reason, { ...error, cause: error.cause, ...details })
    : new ViewError(code, messageOf(error), { cause: error, ...details });
}

/** What was thrown in a render. An error that names its template or its line keeps them. */
export function renderFailure(error: unknown, details: ViewErrorDetails): ViewError {
  const known = error instanceof ViewError ? error : undefined;
  if (known?.view !== undefined) return known;
  // The JavaScript engine's own limits, as V8, WebKit and Firefox word them.
  const isLimit =
    error instanceof Error &&
    /^(Range|Internal)Error.*(stack|string length|recursion|overflow)/.test(`${error}`);
  const kept = known?.line ? { chain: details.chain } : details;
  return restate(error, isLimit ? "limit" : "render-failed", kept);
}

export function isNotFound(error: unknown): error is ViewError {
  return error instanceof ViewError && error.code === "not-found";
}

/** A syntax error at a character offset of `text`. */
export function syntaxError(reason: string, text: string, offset: number): ViewError {
  return new ViewError("syntax", `${reason}.`, positionOf(text, offset));
}

/** Both count from 1. */
export interface Place {
  line: number;
  column: number;
}

// The tools ask for every tag of one text in turn.
let lastText = "";
let lineStarts = [0];

export function positionOf(text: string, offset: number): Place {
  if (text !== lastText) {
    lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
    lastText = text;
  }
  let [low, high] = [0, lineStarts.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if ((lineStarts[middle] as number) <= offset) low = middle;
    else high = middle;
  }
  return { line: low + 1, column: offset - (lineStarts[low] as number) + 1 };
}
