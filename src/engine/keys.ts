import { FIELDS } from "./fields.js";

type Keys = Map<Node, string>;

/** The elements of both trees that a morph must match with each other, and not by position. */
export function keysOf(current: ParentNode, next: ParentNode, focused: Element | undefined): Keys {
  const keys: Keys = new Map();
  for (const root of [current, next]) {
    const counts = new Map<string, number>();
    for (const element of root.querySelectorAll("[id]")) {
      // The attribute, because `form.id` may be a field named "id".
      const key = `${element.localName}#${element.getAttribute("id")}`;
      // morphdom leaves stale elements behind if a key repeats, as an id in a loop does.
      const count = counts.get(key) ?? 0;
      counts.set(key, count + 1);
      keys.set(element, `${count}${key}`);
    }
  }
  // So that the field is moved, not rebuilt, when a message appears above it.
  const counterpart = focused && counterpartOf(focused, current, next);
  if (counterpart) keys.set(focused, "focus").set(counterpart, "focus");
  return keys;
}

/**
 * morphdom loses its place if an element is pulled out of a list that it is walking. So keyed
 * elements that change level first move into a waiting room, which it then removes.
 */
export function setAsideMovers(current: ParentNode, keys: Keys): void {
  const room = document.createElement("div");
  const seen = new Map<string, [node: Node, level: string]>();
  const movers: Node[] = [];
  for (const [node, key] of keys) {
    const level = levelOf(node, keys, current);
    const old = seen.get(key);
    if (!old) seen.set(key, [node, level]);
    else if (old[1] !== level) movers.push(old[0]);
  }
  if (movers.length === 0) return;
  keys.set(current.appendChild(room), "room");
  for (const mover of movers) room.append(mover);
}

/** The nearest keyed ancestor, and how far up it is. */
function levelOf(node: Node, keys: Keys, current: Node): string {
  let steps = 0;
  let above = node.parentNode;
  for (; above?.parentNode && above !== current && !keys.has(above); above = above.parentNode)
    steps++;
  return `${steps} ${above && keys.get(above)}`;
}

/** The field in `next` that takes the place of one without an id: the same in kind, name and rank. */
function counterpartOf(field: Element, current: ParentNode, next: ParentNode): Element | undefined {
  if (field.id || !field.matches(FIELDS)) return undefined;
  const peers = (root: ParentNode): Element[] =>
    [...root.querySelectorAll(`${field.localName}:not([id])`)].filter(
      (peer) =>
        peer.getAttribute("name") === field.getAttribute("name") &&
        ownerOf(peer, root) === ownerOf(field, current),
    );
  return peers(next)[peers(current).indexOf(field)];
}

/** The id of the row or form that a field belongs to, so that it never moves into another. */
function ownerOf(field: Element, root: ParentNode): string | null | undefined {
  const owner = field.closest("[id]");
  return owner !== root && root.contains(owner) ? owner?.getAttribute("id") : undefined;
}
