import { quote } from "../../core/errors.js";
import { type KeyFilter, keyFilterOf } from "./keys.js";

const ACTION = /^(?:(.+?)(?:@(\w+))?->)?([^>]+)\.([^.:]+)((?::[^:]*)*)$/;
const KEY_EVENT = /^(key(?:down|up|press))\.(.*)/;
const FLAGS = ["prevent", "stop", "once", "self"];

/** One word of `data-actions`: `keydown.enter@window->search.query:prevent:debounce(200)`. */
export interface Action {
  word: string;
  /** `undefined` for the element's default event. */
  type: string | undefined;
  keys: KeyFilter | undefined;
  /** Where it listens, if not on its element. */
  place: "window" | "document" | undefined;
  id: string;
  method: string;
  flags: string[];
  debounce: number | undefined;
}

/** For a word that can never fire, it gives the reason. */
export function parseAction(word: string): Action | string {
  const refuse = (problem: string): string => `${quote(word)} ${problem}.`;
  const [, event, place, id, method = "", suffix = ""] = ACTION.exec(word) ?? [];
  if (!id) return refuse('is not of the form "event->module.method"');
  if (place !== undefined && place !== "window" && place !== "document")
    return refuse("can listen @window or @document, and nowhere else");

  const [, type = event, filter] = KEY_EVENT.exec(event ?? "") ?? [];
  const keys = filter === undefined ? undefined : keyFilterOf(filter);
  if (filter !== undefined && !keys) return refuse(`has the unknown key filter ${quote(filter)}`);

  const flags = suffix.split(":").slice(1);
  let debounce: number | undefined;
  for (const flag of flags) {
    const delay = /^debounce\((\d{1,9})\)$/.exec(flag)?.[1];
    if (delay) debounce = Number(delay);
    else if (!FLAGS.includes(flag))
      return refuse(
        `has the unknown modifier ${quote(flag)}. Use ${FLAGS.join(", ")} or debounce(ms)`,
      );
  }
  return { word, type, keys, place, id, method, flags, debounce };
}
