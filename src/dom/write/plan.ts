import { native } from "../../core/elements.js";
import { Movers, ownerIn, type Stray } from "../match/movers.js";
import { note, Shown } from "../match/shown.js";
import { matchSiblings } from "../match/siblings.js";
import { isLost } from "../nodes.js";
import type { Markup } from "../read/markup.js";
import type { Reading } from "../read/reading.js";
import { lastWrites } from "../writes.js";
import { place } from "./arrangement.js";
import { Changes } from "./changes.js";
import { holdEdits } from "./edits.js";
import { updateElement } from "./element.js";
import { holdPlayers } from "./media.js";
import type { Ownership } from "./ownership.js";
import { updateText } from "./text.js";

interface Newcomer extends Stray<Markup> {
  /** The list that waits for it, and where. */
  siblings: Shown[];
  index: number;
}

/**
 * Works out the changes that take a target from what it shows to new markup, and then makes them.
 * What it shows is the last view, or else the page as it is found, which then becomes equal to the
 * new view.
 */
export class Plan {
  /** The new markup, with the nodes that will show it. */
  readonly result: Shown;
  /** The elements that stay and whose markup changes. */
  readonly changed: Node[] = [];
  /** The nodes that are new in the page. */
  readonly added: Node[] = [];
  readonly #changes = new Changes();
  readonly #ownership: Ownership;
  readonly #nodeFor: Reading["nodeFor"];
  readonly #gone: Stray<Shown>[] = [];
  readonly #come: Newcomer[] = [];

  constructor(ownership: Ownership, { markup, nodeFor }: Reading, last?: Shown) {
    this.#ownership = ownership;
    this.#nodeFor = nodeFor;
    this.result = new Shown(markup, ownership.target, []);
    this.#updateChildren(ownership.topChildren(last?.children), this.result, "");
    // Only now is it known which newcomers are old nodes from elsewhere. The list grows meanwhile.
    const movers = new Movers(this.#gone, this.#come);
    for (const newcomer of this.#come)
      newcomer.siblings[newcomer.index] = this.#create(newcomer, movers);
  }

  apply(): void {
    const { target } = this.#ownership;
    const nodes = [target, ...this.changed];
    const settlers = [holdEdits(this.#ownership, nodes), holdPlayers(nodes)];
    this.#changes.apply(target);
    for (const settle of settlers) settle();
  }

  /** For markup that has not changed. */
  #keep(before: Shown, after: Markup, owner: string): Shown {
    if (this.#ownership.needsVisit(before, after)) return this.#update(before, after, owner);
    return before.markup === after || !this.#ownership.isPatch ? before : before.as(after);
  }

  #update(last: Shown, after: Markup, owner: string): Shown {
    const before = this.#ownership.baseOf(last, after);
    const { node } = before;
    const { steps } = this.#changes;
    if (!after.isElement) {
      steps.push(() => updateText(node as Text, after.text));
      return new Shown(after, node);
    }
    const olds = this.#ownership.oldChildren(before, after);
    const shown = new Shown(after, node, olds && []);
    const [oldTag, newTag] = [before.markup.model, after.model];
    this.changed.push(node);
    steps.push(() => {
      shown.node = updateElement(node as Element, oldTag, newTag);
    });
    if (olds) {
      lastWrites.delete(node);
      this.#updateChildren(olds, shown, ownerIn(after, owner));
    }
    return shown;
  }

  /** Fills the empty `children` of `parent`, but for the places of newcomers. */
  #updateChildren(olds: Shown[], parent: Shown, owner: string): void {
    const { target, standIns } = this.#ownership;
    const { leaving, moving, steps, rescues } = this.#changes;
    const children = parent.children as Shown[];
    const news = parent.markup.children;
    const siblings = matchSiblings(parent.node, olds, news, this.#ownership);
    for (const part of siblings.gone) {
      this.#gone.push({ part, owner });
      for (const node of standIns.nodesOf(part)) leaving.add(node);
    }

    const nodesAt = (index: number): Node[] => standIns.nodesOf(children[index] as Shown);
    const put = (indexes: number[]): void => {
      if (indexes.length > 0)
        place(parent.node, siblings.order ?? [...news.keys()], new Set(indexes), nodesAt);
    };
    const due = [...siblings.moving];
    const changed: number[] = [];
    steps.push(() => put(due));
    // What the view changed must show, even if a script has taken it out of the page.
    rescues.push(() => put(changed.filter((index) => isLost(nodesAt(index)[0] as Node, target))));

    children.length = news.length;
    news.forEach((markup, index) => {
      const old = siblings.kept[index];
      if (!old) {
        this.#come.push({ part: markup, owner, siblings: children, index });
        due.push(index);
      } else if (siblings.isSame[index]) {
        children[index] = this.#keep(old, markup, owner);
      } else {
        changed.push(index);
        children[index] = this.#update(old, markup, owner);
      }
    });
    for (const index of siblings.moving) moving.push(...nodesAt(index));
  }

  #create({ part: markup, owner }: Stray<Markup>, { origins, holders }: Movers): Shown {
    const { target, standIns, isPatch } = this.#ownership;
    const [old, oldParent] = origins.get(markup) ?? [];
    if (old && !isLost(old.node, target)) {
      if (oldParent) standIns.survey(oldParent.node, oldParent.children as Shown[]);
      this.#changes.moving.push(...standIns.nodesOf(old));
      return old.markup.equals(markup)
        ? this.#keep(old, markup, owner)
        : this.#update(old, markup, owner);
    }
    const isHolder = holders.has(markup);
    const node = isHolder ? native(markup.model).cloneNode() : this.#nodeFor(markup);
    this.added.push(node);
    if (!isHolder) return isPatch ? note(markup, node) : new Shown(markup, node);
    // Filled once it is in the page, where a node can be moved without losing its state.
    const shown = new Shown(markup, node, []);
    this.#updateChildren([], shown, ownerIn(markup, owner));
    return shown;
  }
}
