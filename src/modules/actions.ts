import { native } from "../core/elements.js";
import { quote } from "../core/errors.js";
import { jsonOf, within, wordsOf } from "./attributes.js";
import { ModuleError } from "./errors.js";
import type { Mount } from "./mount.js";

const ACTION = /^(?:(.+)->)?(.+)\.([^.]+)$/;

/** What the actions need to know of the page. */
export interface Stage {
  mountsOn(element: Element): readonly Mount[];
  isRoot(node: Node): boolean;
  report(error: ModuleError): void;
}

/** Listens at the top of the page, and calls the methods that `data-actions` names. */
export class Actions {
  readonly #stage: Stage;
  readonly #trees = new Set<EventTarget>();
  readonly #types = new Set(["click", "submit", "change"]);

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  /** Starts to listen on a document, a shadow root or a detached tree. */
  listen(tree: Node): void {
    this.#trees.add(tree);
    for (const type of this.#types) this.#bind("addEventListener", tree, type);
  }

  unlisten(tree: Node): void {
    this.#trees.delete(tree);
    for (const type of this.#types) this.#bind("removeEventListener", tree, type);
  }

  /** Learns of the event types that the actions in a node name. */
  scan(node: Node): void {
    for (const element of within(node, '[data-actions*="->"]')) {
      for (const word of wordsOf(element, "data-actions")) {
        const type = ACTION.exec(word)?.[1];
        if (!type || this.#types.has(type)) continue;
        this.#types.add(type);
        for (const tree of this.#trees) this.#bind("addEventListener", tree, type);
      }
    }
  }

  #bind(method: "addEventListener" | "removeEventListener", tree: EventTarget, type: string): void {
    native(tree)[method](type, this.#onBubble, { passive: false } as EventListenerOptions);
    native(tree)[method](type, this.#onCapture, true);
  }

  readonly #onBubble = (event: Event): unknown => event.bubbles && this.#handle(event);
  // Events such as focus and blur pass the top of the page only on their way down.
  readonly #onCapture = (event: Event): unknown => event.bubbles || this.#handle(event);

  #handle(event: Event): void {
    const path = this.#pathOf(event);
    const passed = event.bubbles ? path : path.slice(0, 1);
    // Chosen before any method runs, as a method may take elements out of the page.
    for (const element of passed.filter((node) => this.#isOurs(node, event))) {
      for (const word of wordsOf(element, "data-actions")) {
        this.#act(word, event, path.slice(path.indexOf(element)));
      }
      if (event.cancelBubble) return;
    }
  }

  /** From the event's target up to the outermost root above it. */
  #pathOf(event: Event): Element[] {
    const path = event.composedPath() as Element[];
    // Submit and change end at a shadow root, but their module may stand outside it.
    for (let node = above(path.at(-1)); node; node = above(node)) path.push(node);
    const top = path.findLastIndex((node) => this.#stage.isRoot(node));
    return path.slice(path.indexOf(event.target as Element), top + 1);
  }

  /** Each tree's listener serves its own elements, and those that have left the page meanwhile. */
  #isOurs(node: Node, { currentTarget }: Event): boolean {
    if (native(node).nodeType !== 1) return false;
    const tree = native(node).getRootNode();
    return tree === currentTarget || !(native(tree).isConnected || this.#trees.has(tree));
  }

  /** `path` leads from the element with the action up to the root. */
  #act(word: string, event: Event, path: Element[]): void {
    const element = path[0] as Element;
    const [, type = defaultEvent(element), id, method = ""] = ACTION.exec(word) ?? [];
    if (type !== event.type) return;
    const refuse = (problem: string): void =>
      this.#stage.report(
        new ModuleError("action", `${quote(word)} ${problem}.`, id ?? word, element),
      );

    const mount = path
      .flatMap((node) => this.#stage.mountsOn(node))
      .find(({ name, context }) => id && (name === id || context.options.controllerId === id));
    if (!mount) {
      refuse(
        id ? "names no module around this element" : 'is not of the form "event->module.method"',
      );
      return;
    }
    const deliver = (): void => {
      if (!mount.hasBegun) return;
      const call = mount.methods.map((methods) => methods(method)).find(Boolean);
      if (call)
        mount.call("action", () => call(event, element, jsonOf(element, "data-action-params")));
      else refuse("is no method that the module declares");
    };

    mount.wake(true);
    if (mount.isStarting && mount.isLate) {
      // By the time the method runs, it is too late for it to keep the browser from leaving.
      if (wouldLeave(type, element)) event.preventDefault();
      mount.waiting.push(deliver);
    } else {
      deliver();
    }
  }
}

function defaultEvent(element: Element): string {
  if (native(element).matches("form")) return "submit";
  const isField = element.matches(
    "select,textarea,input:not([type=button],[type=submit],[type=reset],[type=image])",
  );
  return isField ? "change" : "click";
}

function wouldLeave(type: string, element: Element): boolean {
  if (type !== "click") return type === "submit";
  // A form with an action of its own must get its submit, which then waits in turn.
  const { form } = native(element as HTMLButtonElement);
  const formHasAction = form && native(form).hasAttribute("data-actions");
  return native(element).matches("a,button,[type=submit]") && !formHasAction;
}

function above(node: Node | undefined): Element | undefined {
  if (!node) return undefined;
  const { nodeType, host, parentNode } = native(node as ShadowRoot);
  return (nodeType === 11 ? host : parentNode) as Element | undefined;
}
