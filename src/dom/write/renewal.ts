import { native } from "../../core/elements.js";
import type { Container } from "../container.js";
import { lastWrites, outdated } from "../writes.js";

/** Empties a target whose content belongs to another `key`. */
export function dropOutdated(target: Container): void {
  if (!outdated.delete(target)) return;
  lastWrites.set(target, null);
  native(target).replaceChildren();
}
