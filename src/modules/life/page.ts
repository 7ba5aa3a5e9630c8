import { native } from "../../core/elements.js";
import { ownClasses, waits } from "../../dom/marks.js";
import { matchesIn } from "../../dom/nodes.js";
import { MODULES, ownerOf, wordsOf } from "../attributes.js";
import { Mount } from "./mount.js";
import { RecursionGuard } from "./recursion-guard.js";
import type { SharedState } from "./shared-state.js";

/** The modules that are on the page, by element. */
export class Page {
  readonly #shared: SharedState;
  readonly #mounts = new Map<Element, Mount[]>();
  /** The classes that this application added. Only those are taken away again. */
  readonly #classes = new WeakMap<Element, string[]>();

  constructor(shared: SharedState) {
    this.#shared = shared;
  }

  /** How many elements have modules. */
  get size(): number {
    return this.#mounts.size;
  }

  mountsOn(element: Element): readonly Mount[] {
    return this.#mounts.get(element) ?? [];
  }

  /** The mounts on a node and below it, or else all. */
  mountsIn(node?: Node): Mount[] {
    const all = this.#mounts.keys();
    // A module that renders a large view is often the only one near it.
    const isBare =
      node &&
      this.size < 50 &&
      ![...all].some((element) => element !== node && native(node).contains(element));
    if (isBare) return [...this.mountsOn(node as Element)];
    const elements = node ? matchesIn(node, MODULES) : [...all];
    return elements.flatMap((element) => this.mountsOn(element));
  }

  /** Stops and forgets those of an element's mounts that `isGone` picks. */
  remove(element: Element, isGone: (mount: Mount) => boolean): void {
    for (const mount of this.mountsOn(element).filter(isGone)) {
      const rest = this.mountsOn(element).filter((other) => other !== mount);
      if (rest.length > 0) this.#mounts.set(element, rest);
      else this.#mounts.delete(element);
      mount.stop();
    }
  }

  /** Starts the modules that the elements name and do not have yet. Parents must come first. */
  add(elements: Iterable<readonly [element: Element, writer: RecursionGuard | undefined]>): void {
    const batch = new Set<Mount>();
    for (const [element, writer] of elements) {
      for (const name of wordsOf(element, "data-modules")) {
        const mounts = this.mountsOn(element);
        if (mounts.some((mount) => mount.name === name)) continue;
        if (!ownClasses.has(element)) this.#clearSnapshot(element, name);
        const guard = new RecursionGuard(name, writer ?? this.#creatorOf(element, batch));
        const mount = new Mount(element, name, guard, this.#shared);
        this.#mounts.set(element, [...mounts, mount]);
        batch.add(mount);
      }
    }
    for (const mount of batch) mount.prepare();
    for (const mount of batch) mount.start();
  }

  paint(element: Element): void {
    const live = this.mountsOn(element).filter(
      (mount) => !mount.isOver && mount.state !== "asleep",
    );
    const wanted = live.flatMap(({ name, isStarting, sandbox }) => [
      "module",
      ...(this.#shared.nameClass ? [name] : []),
      ...(isStarting || sandbox.renders > 0 ? ["loading"] : []),
    ]);
    const { classList } = native(element);
    const ours = this.#classes.get(element) ?? [];
    const stale = ours.filter((name) => !wanted.includes(name));
    const fresh = wanted.filter((name) => !classList.contains(name));
    if (stale.length > 0) classList.remove(...stale);
    if (fresh.length > 0) classList.add(...fresh);
    const kept = wanted.filter((name) => ours.includes(name) || fresh.includes(name));
    const others = ownClasses.get(element)?.filter((name) => !ours.includes(name)) ?? [];
    this.#classes.set(element, kept);
    ownClasses.set(element, [...others, ...kept]);
  }

  /** On Back, htmx and Turbo show a copy of the page. If its module was waiting, it has the marks of that. */
  #clearSnapshot(element: Element, name: string): void {
    const { classList } = native(element);
    const marks = ["module", "loading", ...(this.#shared.nameClass ? [name] : [])];
    if (!marks.every((mark) => classList.contains(mark))) return;
    classList.remove("loading");
    for (const busy of matchesIn(element, "[aria-busy=true]"))
      if (!waits.has(busy)) native(busy).removeAttribute("aria-busy");
  }

  /** A module that arrived together with its parent was not made by it. */
  #creatorOf(element: Element, batch: Set<Mount>): RecursionGuard | undefined {
    const owner = ownerOf(element);
    const parent = owner ? this.mountsOn(owner)[0] : undefined;
    return parent && batch.has(parent) ? parent.guard.creator : parent?.guard;
  }
}
