import { native } from "../../core/elements.js";
import type { Markup } from "../read/markup.js";
import { isNamed, kindOf, Matching, SAME_WEIGHT } from "./matching.js";
import { isAscending, scriptsOrder, stayers } from "./order.js";
import { Found, type Shown } from "./shown.js";
import type { StandIns } from "./stand-ins.js";

const FOCUS_WEIGHT = 1e14;

/** What holds for all the lists of one patch. */
export interface Setting {
  target: Node;
  focused: Node | undefined;
  standIns: StandIns;
  /** Whether a child counts as changed, whatever it was. */
  isSync(markup: Markup): boolean;
}

/** What becomes of the children of one element. Each number is the index of a new child. */
export interface Siblings {
  /** The old child that each takes over. */
  kept: (Shown | undefined)[];
  /** Whether the markup of each equals that of its old child. */
  isSame: boolean[];
  gone: Shown[];
  /** The kept ones that must move. */
  moving: number[];
  /** The order that they end in, where that is a script's and not the view's. */
  order?: number[];
}

export function matchSiblings(
  parent: Node,
  olds: Shown[],
  news: Markup[],
  setting: Setting,
): Siblings {
  const { target, focused, standIns } = setting;
  const survey = standIns.survey(parent, olds);
  const { sources, weights, leftovers } = new Matching(
    olds.map(({ markup }) => markup),
    news,
    survey?.positions,
  );
  const kept = sources.map((old) => (old < 0 ? undefined : olds[old]));
  const isSame = news.map(
    (markup, i) =>
      !!kept[i] &&
      !setting.isSync(markup) &&
      (weights[i] === SAME_WEIGHT || kept[i].markup.equals(markup)),
  );
  const siblings: Siblings = {
    kept,
    isSame,
    gone: [...leftovers].map((old) => olds[old] as Shown),
    moving: [],
  };
  const isReordered = !isAscending(sources);
  if (!survey && !isReordered) return siblings;

  const keepDistance = (nexts: number[]): boolean =>
    !isReordered && new Set(nexts.map((next) => next - (sources[next] as number))).size === 1;
  if (survey) dropStandIns(survey.groups, siblings, standIns, keepDistance);
  const positions = sources.map((old, i) => (kept[i] ? (survey?.positions[old] ?? old) : -1));
  const rewritten = survey ? rewrittenRows(olds, siblings) : [];
  if (isReordered || rewritten.length > 0) {
    const holder = kept.findIndex(
      (old) =>
        old && focused && standIns.nodesOf(old).some((node) => native(node).contains(focused)),
    );
    const staying = stayers(positions, holder < 0 ? weights : weights.with(holder, FOCUS_WEIGHT));
    const draggedAway = new Set(rewritten.filter(({ node }) => isInLikeList(node, parent, target)));
    siblings.moving = [...kept.keys()].filter((i) =>
      positions[i] === -1 ? draggedAway.has(kept[i] as Shown) : !staying.has(i),
    );
  } else if (!isAscending(positions)) {
    siblings.order = scriptsOrder(
      positions,
      news.map((markup) => !markup.isElement && !markup.text.trim()),
    );
  }
  return siblings;
}

/** Stand-ins stay while the view changes nothing in or between their members. Else they go. */
function dropStandIns(
  groups: Shown[][],
  { kept, isSame, gone }: Siblings,
  standIns: StandIns,
  keepDistance: (nexts: number[]) => boolean,
): void {
  const indexes = new Map(kept.map((old, next) => [old, next]));
  for (const members of groups) {
    const nexts = members.map((old) => indexes.get(old) ?? -1);
    if (nexts.every((next) => isSame[next]) && (nexts.length === 1 || keepDistance(nexts)))
      continue;
    for (const next of nexts) if (next >= 0) kept[next] = undefined;
    // As they are found, since the user may have typed into a copy of a field.
    for (const node of standIns.nodesOf(members[0] as Shown)) gone.push(new Found(node));
  }
}

/** Changed rows with neither id nor key. Any of them may now hold what another did. */
function rewrittenRows(olds: Shown[], { kept, isSame }: Siblings): Shown[] {
  const counts = new Map<string, number>();
  for (const { markup } of olds) counts.set(kindOf(markup), (counts.get(kindOf(markup)) ?? 0) + 1);
  const isRow = ({ markup, node }: Shown): boolean =>
    markup.isElement &&
    !isNamed(markup) &&
    (counts.get(kindOf(markup)) !== 1 || native(node as Element).matches("li,tr"));
  return kept.filter((old, i): old is Shown => !!old && !isSame[i] && isRow(old));
}

/** Whether a row was dragged into another list of the view, as opposed to a widget's own place. */
function isInLikeList(row: Node, home: Node, target: Node): boolean {
  const list = native(row).parentNode;
  return (
    native(target).contains(list) &&
    !native(home).contains(list) &&
    native(list as Node).nodeName === native(home).nodeName
  );
}
