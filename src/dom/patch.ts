import { native } from "../core/elements.js";
import type { Container } from "./container.js";
import { Shown } from "./match/shown.js";
import { matchesIn } from "./nodes.js";
import type { Html } from "./parse.js";
import { type Reading, readHtml, readNodes } from "./read/reading.js";
import { Ownership } from "./write/ownership.js";
import { Plan } from "./write/plan.js";
import { htmlWriters, lastWrites, outdated } from "./writes.js";

/** What a target remembers of its last patch. */
interface Memory {
  html: string;
  shown: Shown;
}

/**
 * Applies what changed between the view's last HTML and its new HTML, and touches nothing else:
 * what the user or a script did to the rest of the target stays.
 * @example new RenderingEngine(resolver, { inject: patch })
 */
export function patch(target: Container, content: DocumentFragment): void {
  show(target, readNodes(content), recall(target));
}

htmlWriters.set(patch, (target: Container, html: Html): void => {
  const last = recall(target);
  const reading = readHtml(html, target, last && { html: last.html, markup: last.shown.markup });
  show(target, reading, last);
});

function recall(target: Container): Memory | undefined {
  if (outdated.has(target)) return undefined;
  const last = lastWrites.get(target) as Memory | null | undefined;
  // Another copy of viewhound may have patched there.
  return last?.shown instanceof Shown ? last : undefined;
}

function show(target: Container, reading: Reading, last: Memory | undefined): void {
  const ownership = new Ownership(target, reading, { isPatch: true });
  const plan = new Plan(ownership, reading, last?.shown);
  const autofocused = (): HTMLElement[] =>
    plan.added.length > 0 ? matchesIn(target, "[autofocus]") : [];
  const known = new Set([...autofocused(), ...plan.changed]);

  const memory: Memory = { html: reading.html, shown: plan.result };
  lastWrites.set(target, memory);
  plan.apply();
  // A listener may have rendered into the target meanwhile.
  if (lastWrites.get(target) !== memory) lastWrites.set(target, null);
  const fresh = autofocused().find((element) => !known.has(element));
  if (fresh) native(fresh).focus();
}
