import type { Container } from "../container.js";
import { focusIn } from "../container.js";
import { removeAll } from "./arrangement.js";
import { holdViewport } from "./viewport.js";

/**
 * The writes of one patch. All are worked out before any is made, as custom elements and event
 * listeners may change the page in between.
 */
export class Changes {
  readonly leaving = new Set<Node>();
  readonly moving: Node[] = [];
  /** In order, a parent's before its children's. */
  readonly steps: (() => void)[] = [];
  /** These run last, when it is known what the removals have taken along. */
  readonly rescues: (() => void)[] = [];

  apply(target: Container): void {
    const { leaving, moving } = this;
    const restore = holdViewport(moving, focusIn(target));
    for (const node of moving) leaving.delete(node);
    // Old ids and radio buttons go before new ones come, unless they hold something that moves.
    if (moving.length === 0) removeAll(leaving);
    for (const step of this.steps) step();
    if (moving.length > 0) removeAll(leaving);
    for (const rescue of this.rescues) rescue();
    restore();
  }
}
