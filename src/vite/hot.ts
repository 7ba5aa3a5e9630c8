// Runs in the page, in development alone. It does not import the engine: the page has its own copy.
import { native } from "../core/elements.js";
import { type Data, type DataContext, isGetter } from "../engine/data.js";
import type { Inject } from "../engine/inject.js";
import type { RenderOptions, RenderResult } from "../engine/options.js";
import type { RenderingEngine } from "../engine/rendering-engine.js";
import type { Target } from "../engine/target.js";

/** What the server says of an edit. */
export interface Update {
  /** Whether the views are free of faults. */
  isSound: boolean;
  /** Whether Vite is middleware in a server that makes the pages. */
  isBehindServer: boolean;
}

interface Hot {
  on(event: string, listener: (update: Update) => void): void;
  send(event: string): void;
}

type Call = [view: string, data?: Data, target?: Target | null, options?: RenderOptions];

interface Shown {
  engine: RenderingEngine;
  call: Call;
  /** `undefined` if the render failed. */
  result: RenderResult | undefined;
  isRepeatable: boolean;
}

/** Notes each render, and repeats those whose HTML an edit has changed. */
export function enableHotViews({ prototype }: typeof RenderingEngine, hot: Hot): void {
  const { render, renderSync, renderToString, renderToStream } = prototype;
  const engines = new Set<RenderingEngine>();
  let shown: Shown[] = [];
  // The signals of failed renders. One that has fired since is that of a module which gave up.
  const failed: AbortSignal[] = [];
  // The event alone tells an engine's default mode.
  const modes = new WeakMap<EventTarget, Inject>();
  addEventListener(
    "viewhound:rendered",
    (event) => modes.set(event.composedPath()[0] as EventTarget, event.detail.inject),
    true,
  );

  function note(engine: RenderingEngine, call: Call, result?: RenderResult): void {
    engines.add(engine);
    const [, , target, options] = call;
    const inject = options?.inject ?? (result?.element && modes.get(result.element)) ?? "replace";
    // HTML that was added beside other HTML cannot be told from it any more.
    const isRepeatable = inject === "replace" || typeof inject === "function";
    if (!target || result?.injected === false || options?.signal?.aborted) return;
    if (!result && options?.signal) failed.push(options.signal);
    const hasSameTarget = (old: Shown): boolean =>
      old.call[2] === target || (!!result && old.result?.element === result.element);
    shown = shown.filter((old) => isLive(old) && !(isRepeatable && hasSameTarget(old)));
    shown.push({ engine, call, result, isRepeatable });
  }

  // Wrapped from outside, so that no byte of this reaches production.
  prototype.render = async function (...call: Call): Promise<RenderResult> {
    let result: RenderResult | undefined;
    call[1] = once(call[1]);
    try {
      result = await render.apply(this, call);
      return result;
    } finally {
      note(this, call, result);
    }
  };
  prototype.renderSync = function (...call: Call): RenderResult {
    call[1] = once(call[1]);
    const result = renderSync.apply(this, call);
    note(this, call, result);
    return result;
  };
  prototype.renderToString = function (...call): Promise<string> {
    engines.add(this);
    return renderToString.apply(this, call);
  };
  prototype.renderToStream = function (...call): ReadableStream<Uint8Array> {
    engines.add(this);
    return renderToStream.apply(this, call);
  };

  /** Gives whether the edit has changed the render. */
  async function repeat(entry: Shown): Promise<boolean> {
    const { engine, call, result } = entry;
    const { html } = await render.call(engine, call[0], call[1], undefined, call[3]);
    // The page may have rendered something newer meanwhile.
    const isSuperseded = isInPage(result?.element) && !shown.includes(entry);
    if (isSuperseded || !isLive(entry) || (html === result?.html && isInPage(result.element)))
      return false;
    if (entry.isRepeatable) await engine.render(...call);
    else location.reload();
    return true;
  }

  hot.on("viewhound:update", async ({ isSound, isBehindServer }) => {
    if (failed.some(({ aborted }) => aborted)) return location.reload();
    for (const overlay of document.querySelectorAll("vite-error-overlay")) overlay.remove();
    for (const engine of engines) engine.resolver.invalidate();
    const visible = shown.filter(({ result }) => !result || isInPage(result.element));
    let hasChanged = false;
    for (const entry of visible)
      if ((await repeat(entry).catch(console.error)) !== false) hasChanged = true;
    // The edit must then be meant for what the server rendered.
    const isServerPage = isBehindServer || new URL(import.meta.url).origin !== location.origin;
    if (isSound && isServerPage && !hasChanged) location.reload();
  });
  hot.send("viewhound:check");
}

/** A repeat must not send a request again: it may be one that places an order. */
function once(data: Data): Data {
  if (!isGetter(data)) return data;
  let given: [unknown] | undefined;
  return (context: DataContext) => {
    given ??= [data(context)];
    return given[0];
  };
}

/** An id or selector outlives its element: a parent's new HTML may have it again. */
function isLive({ call: [, , target, options], result }: Shown): boolean {
  const node = result?.element ?? target;
  return !options?.signal?.aborted && (typeof target === "string" || isInPage(node as Node));
}

function isInPage(node: Node | undefined): boolean {
  return !!node && native(node).isConnected;
}
