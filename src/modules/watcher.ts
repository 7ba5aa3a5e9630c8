import { native } from "../core/elements.js";
import { matchesIn } from "../dom/nodes.js";
import type { RenderedDetail } from "../engine/options.js";
import { Actions } from "./actions/actions.js";
import { MODULES, wordsOf } from "./attributes.js";
import type { Page } from "./life/page.js";
import type { RecursionGuard } from "./life/recursion-guard.js";
import { Roots } from "./life/roots.js";
import type { SharedState } from "./life/shared-state.js";
import { keepRendered } from "./life/turbo.js";

const CHANGES = {
  subtree: true,
  childList: true,
  attributeFilter: ["data-modules", "data-actions"],
};

const MANY = 100;

/** Keeps the page's modules in step with the DOM under the roots, whoever changes it. */
export class Watcher {
  readonly #page: Page;
  readonly #shared: SharedState;
  readonly #actions: Actions;
  readonly #roots = new Roots();
  #observed = new WeakSet<Node>();
  #observer: MutationObserver | undefined;

  constructor(page: Page, shared: SharedState) {
    this.#page = page;
    this.#shared = shared;
    this.#actions = new Actions(page, this.#roots, shared.report);
  }

  /** Starts the modules under a node, and from now on those that arrive there. */
  watch(node: Node): void {
    this.flush();
    if (!this.#roots.covers(node)) this.#addRoot(node);
    this.#actions.scan(node);
    this.#page.add(matchesIn(node, MODULES).map((element) => [element, undefined]));
    this.settle();
  }

  /** Takes in a node that a module has rendered, which may lie outside every root. */
  adopt(node: Node): void {
    this.flush();
    if (this.#roots.size > 0 && native(node).isConnected && !this.#roots.covers(node))
      this.watch(node);
  }

  /** Gives up the roots under a node, or else all. */
  unwatch(node?: Node): void {
    this.#drop(this.#roots.under(node), node);
    this.settle();
  }

  /** Applies the changes so far: first every stop, then every start. */
  flush(records = this.#observer?.takeRecords() ?? []): void {
    const touched = new Map<Element, RecursionGuard | undefined>();
    for (const { type, target, addedNodes, removedNodes } of records) {
      const writer = this.#shared.writers.get(target);
      if (type === "attributes") touched.set(target as Element, undefined);
      // Many nodes are searched faster through their parent, and many that left through the mounts.
      const added = type === "attributes" || addedNodes.length > MANY ? [target] : [...addedNodes];
      const isSweep = removedNodes.length > MANY + this.#page.size;
      for (const node of added) this.#actions.scan(node);
      if (isSweep) for (const { element } of this.#page.mountsIn()) touched.set(element, writer);
      if (type === "attributes") continue;
      for (const node of isSweep ? added : [...removedNodes, ...added]) {
        for (const element of matchesIn(node, MODULES)) touched.set(element, writer);
      }
    }
    for (const root of records.length > 0 ? this.#roots.moved() : []) {
      if (native(root).isConnected) this.#addRoot(root);
      else this.#drop([root], root);
    }

    for (const element of touched.keys()) {
      if (this.#page.mountsOn(element).length === 0) continue;
      const names = this.#roots.covers(element) ? wordsOf(element, "data-modules") : [];
      this.#page.remove(element, ({ name }) => !names.includes(name));
    }
    this.#page.add([...touched].filter(([element]) => this.#roots.covers(element)));
    if (records.length > 0) this.settle();
  }

  /** Has the listeners on the window and the document follow the modules. */
  settle(): void {
    this.#actions.settle();
  }

  #addRoot(root: Node): void {
    this.#removeRoot(root);
    const tree = this.#roots.add(root);
    this.#observer ??= new MutationObserver((records) => this.flush(records));
    // A shadow tree or a detached one does not notice that it enters or leaves the page.
    for (const node of [tree, native(root).ownerDocument ?? root]) {
      // Observing a node again has the browser go through all the others.
      if (!this.#observed.has(node)) this.#observer.observe(node, CHANGES);
      this.#observed.add(node);
    }
    this.#bind("addEventListener", tree);
    this.#actions.listen(tree);
  }

  #removeRoot(root: Node): void {
    const tree = this.#roots.delete(root);
    if (!tree) return;
    this.#bind("removeEventListener", tree);
    this.#actions.unlisten(tree);
  }

  #bind(method: "addEventListener" | "removeEventListener", tree: Node): void {
    native(tree)[method]("viewhound:rendered", this.#onRendered);
    native(tree)[method]("turbo:before-morph-element", this.#onTurboMorph);
    native(tree)[method]("htmx:afterSettle", this.#onHtmxSettle);
    native(tree)[method]("htmx:after:settle", this.#onHtmxSettle);
  }

  /** Gives up roots, and the modules under `node` that no other root covers. */
  #drop(roots: Node[], node: Node | undefined): void {
    for (const root of roots) this.#removeRoot(root);
    if (this.#roots.size === 0) {
      this.#observer?.disconnect();
      this.#observed = new WeakSet();
    }
    for (const { element } of this.#page.mountsIn(node)) {
      if (!this.#roots.covers(element)) this.#page.remove(element, () => true);
    }
  }

  readonly #onRendered = (event: Event): void => {
    const target = event.composedPath()[0] as Node;
    // A composed event passes each tree that we listen on.
    if (native(target).getRootNode() !== event.currentTarget) return;
    const isMorph = typeof (event as CustomEvent<RenderedDetail>).detail.inject === "function";
    const before = isMorph ? this.#page.mountsIn(target) : [];
    this.flush();
    for (const mount of before) if (mount.element !== target) mount.update();
  };

  readonly #onTurboMorph = (event: Event): void => {
    keepRendered(event as CustomEvent);
    for (const mount of this.#page.mountsOn(event.target as Element)) {
      // By then Turbo has morphed the whole page.
      queueMicrotask(() => {
        this.flush();
        mount.update();
      });
    }
  };

  /** Shortly after a swap, htmx gives each new element with an id the server's classes again. */
  readonly #onHtmxSettle = (): void => {
    for (const { element } of this.#page.mountsIn()) this.#page.paint(element);
  };
}
