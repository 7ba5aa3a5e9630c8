import { native } from "../../core/elements.js";
import { type Container, focusIn } from "../container.js";
import { Found, type Shown } from "../match/shown.js";
import { StandIns } from "../match/stand-ins.js";
import { isLost } from "../nodes.js";
import type { Markup, Sought } from "../read/markup.js";
import type { Reading } from "../read/reading.js";
import { lastWrites, outdated, recentEdits } from "../writes.js";
import { collectDebt, owe } from "./debts.js";

const SYNC = "data-morph-sync";
const SYNCED: Sought = [`[${SYNC}]`, /-morph-sync/i];

/** Decides, for one write, whose an element's content or a field's value is: the view's, or a widget's, the user's or a module's. */
export class Ownership {
  readonly target: Container;
  readonly focused: HTMLElement | undefined;
  /** False for a morph, which makes all equal to the view and remembers nothing. */
  readonly isPatch: boolean;
  /** What the user has edited since the render was called. */
  readonly edited: ReadonlySet<unknown>;
  /** The field that now gets a change that it was spared while it had the focus. */
  readonly due: Node | undefined;
  /** The elements whose children are taken over as they are found, for want of a last view. */
  readonly adopted: Node[] = [];
  /** The elements that are made equal to the view, with all inside them. */
  readonly synced: Node[] = [];
  readonly standIns = new StandIns();
  readonly #hasSync: boolean;

  constructor(target: Container, { html, markup }: Reading, { isPatch }: { isPatch: boolean }) {
    this.target = target;
    this.focused = focusIn(target);
    this.isPatch = isPatch;
    this.edited = recentEdits.get(target) ?? new Set();
    this.due = collectDebt(target, this.focused);
    this.#hasSync = html ? SYNCED[1].test(html) : markup.mayHold(SYNCED);
  }

  /** The children of the target that a view's are matched with. */
  topChildren(last: Shown[] | undefined): Shown[] {
    const { target } = this;
    const isOutdated = outdated.delete(target);
    if (isOutdated) native(target).replaceChildren();
    if (isOutdated || native(target as Element).hasAttribute?.(SYNC)) this.synced.push(target);
    const isEmptied = last?.length && last.every(({ node }) => isLost(node, target));
    return last && !isEmptied && !this.#isSynced(target) ? last : this.#adopt(target);
  }

  /** Whether the markup is that of an element which counts as changed in every patch. */
  isSync(markup: Markup): boolean {
    return this.#hasSync && markup.mayHold(SYNCED) && markup.has(SYNC);
  }

  /** Whether there may be work in a node though its markup is as it was. */
  needsVisit({ node }: Shown, markup: Markup): boolean {
    return (
      (this.#hasSync && markup.mayHold(SYNCED)) || (!!this.due && native(node).contains(this.due))
    );
  }

  /** What an element is compared with: the last view, or itself if it must equal the new one. */
  baseOf(before: Shown, after: Markup): Shown {
    if (!this.isSync(after)) return before;
    this.synced.push(before.node);
    return new Found(before.node);
  }

  /** The children that an element's are matched with; `undefined` if its content is to stay. */
  oldChildren(before: Shown, after: Markup): Shown[] | undefined {
    const { node, markup, children } = before;
    // The browser fills <selectedcontent> with the user's choice.
    if (native(after.model).matches("[data-morph-skip],selectedcontent")) return undefined;
    if (this.#isTypedIn(before, after)) return undefined;
    if (before instanceof Found) return this.#isModules(node) ? undefined : children;
    if (children && !lastWrites.has(node) && !after.has("contenteditable")) return children;
    return node !== this.due && markup.hasChildrenOf(after) ? undefined : this.#adopt(node);
  }

  /** Whether the user's edit is newer than the view, and so wins. */
  isNewer(node: Node): boolean {
    return this.edited.has(node) && (this.isPatch || this.#isSynced(node));
  }

  /** Whether the focus protects what is being typed there. */
  isTyping(node: Node): boolean {
    return node === this.focused && !this.#isSynced(node);
  }

  #isSynced(node: Node): boolean {
    return this.synced.some((region) => native(region).contains(node));
  }

  #adopt(node: Node): Shown[] {
    this.adopted.push(node);
    return new Found(node).children;
  }

  /** Whether it is an editor whose text the view has not caught up with. */
  #isTypedIn(before: Shown, after: Markup): boolean {
    const { node, markup } = before;
    const element = native(node as HTMLElement);
    if (!element.hasAttribute("contenteditable") || !element.isContentEditable) return false;
    if (this.isNewer(node)) return true;
    const isAhead =
      this.isTyping(node) && (before instanceof Found || element.textContent !== markup.text);
    if (isAhead && !markup.hasChildrenOf(after)) owe(this.target, node);
    return isAhead;
  }

  /** Whether a module inside the target has rendered into it. */
  #isModules(node: Node): boolean {
    const owner =
      this.isPatch && lastWrites.has(node) && native(node as Element).closest("[data-modules]");
    return (
      !!owner &&
      owner !== this.target &&
      native(this.target).contains(owner) &&
      !this.#isSynced(node)
    );
  }
}
