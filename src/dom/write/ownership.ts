import { native } from "../../core/elements.js";
import { type Container, focusIn } from "../container.js";
import { Found, type Shown } from "../match/shown.js";
import { isLost } from "../nodes.js";
import type { Markup } from "../read/markup.js";
import { lastWrites, recentEdits } from "../writes.js";

/** Decides whose an element's content is: the view's, or a widget's, the user's or a module's. */
export class Ownership {
  readonly target: Container;
  readonly focused: HTMLElement | undefined;
  /** False for a morph, which makes all equal to the view and remembers nothing. */
  readonly isPatch: boolean;
  /** The elements whose children are taken over as they are found, for want of a last view. */
  readonly adopted: Node[] = [];

  constructor(target: Container, { isPatch }: { isPatch: boolean }) {
    this.target = target;
    this.focused = focusIn(target);
    this.isPatch = isPatch;
  }

  /** The children of the target that a view's are matched with. */
  topChildren(last: Shown[] | undefined): Shown[] {
    const isEmptied = last?.length && last.every(({ node }) => isLost(node, this.target));
    return last && !isEmptied ? last : this.#adopt(this.target);
  }

  /** The same for an element that changes; `undefined` if its content is to stay. */
  oldChildren(before: Shown, after: Markup): Shown[] | undefined {
    if (after.has("data-morph-skip") || this.#isTypedIn(before)) return undefined;
    const { node, children } = before;
    if (before instanceof Found) return this.#isModules(node) ? undefined : children;
    if (children && !lastWrites.has(node) && !after.has("contenteditable")) return children;
    return before.markup.hasChildrenOf(after) ? undefined : this.#adopt(node);
  }

  #adopt(node: Node): Shown[] {
    this.adopted.push(node);
    return new Found(node).children;
  }

  /** Whether it is an editor that holds something newer than the view. */
  #isTypedIn(before: Shown): boolean {
    const { node, markup } = before;
    const element = native(node as HTMLElement);
    const isRecent = this.isPatch && recentEdits.get(this.target)?.has(node);
    const isAhead =
      node === this.focused && (before instanceof Found || element.textContent !== markup.text);
    return (
      (isRecent || isAhead) && element.isContentEditable && element.hasAttribute("contenteditable")
    );
  }

  /** Whether a module inside the target has rendered into it. */
  #isModules(node: Node): boolean {
    const owner =
      this.isPatch && lastWrites.has(node) && native(node as Element).closest("[data-modules]");
    return !!owner && owner !== this.target && native(this.target).contains(owner);
  }
}
