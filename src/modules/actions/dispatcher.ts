import { native } from "../../core/elements.js";
import { quote } from "../../core/errors.js";
import { ancestry, wordsOf } from "../attributes.js";
import { ModuleError } from "../errors.js";
import { isReserved } from "../life/methods.js";
import type { Mount } from "../life/mount.js";
import type { Page } from "../life/page.js";
import type { Action } from "./action.js";
import { paramsOf } from "./params.js";

/** What one action of one element has to remember. */
interface Memory {
  hasFired?: boolean;
  isReported?: boolean;
  cancel?: () => void;
}

/** Applies an action's filter and modifiers to an event, and calls its method. */
export class Dispatcher {
  readonly #page: Page;
  readonly #report: (error: ModuleError) => void;
  readonly #memories = new WeakMap<Element, Map<string, Memory>>();

  constructor(page: Page, report: (error: ModuleError) => void) {
    this.#page = page;
    this.#report = report;
  }

  /** `path` leads from the element with the action upwards. A lack of the module is reported. */
  mountFor(action: Action, path: Element[], { isQuiet = false } = {}): Mount | undefined {
    const mount = path
      .flatMap((node) => this.#page.mountsOn(node))
      .find(
        ({ name, sandbox }) => name === action.id || sandbox.options.controllerId === action.id,
      );
    if (!mount && !isQuiet) this.#refuse(action, path, "names no module around this element");
    return mount;
  }

  /** Reports an action that looks malformed, unless it has a method, or may yet get one. */
  vet(action: Action, path: Element[]): void {
    const mount = this.mountFor(action, path);
    if (mount?.hasBegun && !mount.method(action.call)) this.#refuse(action, path, "");
  }

  dispatch(action: Action, event: Event, path: Element[]): void {
    const element = path[0] as Element;
    const { keys, type = defaultEvent(element) } = action;
    if (type !== event.type || keys?.(event as KeyboardEvent) === false) return;
    const memory = this.#memoryOf(element, action);
    const mount = !memory.hasFired && this.mountFor(action, path);
    if (!mount) return;

    // A method may be named "timer:stop".
    const modifiers = mount.method(action.call) ? [] : action.modifiers;
    if (modifiers.includes("self") && event.target !== element) return;
    if (modifiers.includes("prevent")) event.preventDefault();
    if (modifiers.includes("stop")) event.stopPropagation();
    const fire = (): void => {
      memory.hasFired = modifiers.includes("once");
      const deliver = (): void => this.#deliver(action, event, path, mount);
      if (mount.isStarting && mount.isLate) mount.waiting.push(deliver);
      else deliver();
    };
    mount.wake(true);
    // By the time the method runs, it is too late for it to keep the browser from leaving.
    // But code that has failed twice may never come, and the link or form must then work without it.
    const waits = mount.isStarting && mount.isLate && mount.failedLoads < 2;
    if (waits && !action.place && wouldLeave(type, element)) event.preventDefault();
    const debounce = modifiers.join().match(/\d+/g)?.pop();
    if (!debounce) {
      fire();
      return;
    }
    memory.cancel?.();
    memory.cancel = delay(Number(debounce), mount.sandbox.signal, () => {
      const isThere = ancestry(element).includes(mount.element);
      if (isThere && wordsOf(element, "data-actions").includes(action.word)) fire();
    });
  }

  #deliver(action: Action, event: Event, path: Element[], mount: Mount): void {
    if (!mount.hasBegun) return;
    const { method } = action;
    const call = mount.method(action.call) ?? mount.method(method);
    const inside = path.slice(0, path.indexOf(mount.element) + 1);
    if (call) mount.call("action", () => call(event, path[0], paramsOf(action, inside)));
    else if (isReserved(method))
      this.#refuse(
        action,
        path,
        `cannot be called: ${quote(method)} is reserved by Module. Rename the method`,
      );
    else this.#refuse(action, path, "is no method that the module declares");
  }

  #memoryOf(element: Element, { word }: Action): Memory {
    const memories = this.#memories.get(element) ?? new Map<string, Memory>();
    const memory = memories.get(word) ?? {};
    this.#memories.set(element, memories.set(word, memory));
    return memory;
  }

  #refuse(action: Action, path: Element[], problem: string): void {
    const { word, id, fault } = action;
    const memory = this.#memoryOf(path[0] as Element, action);
    if (memory.isReported) return;
    memory.isReported = !!fault;
    this.#report(new ModuleError("action", `${quote(word)} ${fault ?? problem}.`, id, path[0]));
  }
}

/** Runs `work` later, unless the signal fires or the returned function is called first. */
function delay(ms: number, signal: AbortSignal, work: () => void): () => void {
  const cancel = (): void => {
    clearTimeout(timer);
    signal.removeEventListener("abort", cancel);
  };
  const timer = setTimeout(() => {
    cancel();
    work();
  }, ms);
  signal.addEventListener("abort", cancel);
  return cancel;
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
