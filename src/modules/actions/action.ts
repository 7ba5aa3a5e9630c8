import { quote } from "../../core/errors.js";
import { type KeyFilter, keyFilterOf } from "./keys.js";

const ACTION = /^(?:(.+)->)?(.+)\.([^.]+)$/;
const PLACED = /(.+)@(window|document)$/;
const KEY_EVENT = /^(key(?:down|up|press))\.(.*)/;
const MODIFIER = /^(prevent|stop|once|self|debounce\(\d{1,9}\))$/;

/**
 * One word of `data-actions`: `keydown.enter@window->search.query:prevent:debounce(200)`.
 * Events and methods may have any name, so what is no known filter, place or modifier is part of one.
 */
export interface Action {
  word: string;
  /** All that stands before the arrow. `undefined` for the element's default event. */
  event: string | undefined;
  /** The event without its filter and place. */
  type: string | undefined;
  keys?: KeyFilter;
  /** Where it listens, if not on its element. */
  place?: string;
  id: string;
  /** All that stands after the dot. */
  call: string;
  /** The call without its modifiers. */
  method: string;
  modifiers: string[];
  /** What is wrong with it, unless a module or method really has such a name. */
  fault: string | undefined;
}

export function actionOf(word: string): Action {
  const [, event, id = word, call = ""] = ACTION.exec(word) ?? [];
  const [, filtered = event, place] = PLACED.exec(event ?? "") ?? [];
  const [, keyType, filter = ""] = KEY_EVENT.exec(filtered ?? "") ?? [];
  const keys = keyFilterOf(filter);
  const action = { word, event, type: keys ? keyType : filtered, keys, place, id, call };

  const [method = "", ...modifiers] = call.split(":");
  const unknown = modifiers.find((modifier) => !MODIFIER.test(modifier));
  const fault =
    !call || id.includes(">")
      ? 'is not of the form "event->module.method"'
      : unknown === undefined
        ? undefined
        : `has the unknown modifier ${quote(unknown)}. Use prevent, stop, once, self or debounce(ms)`;
  return fault
    ? { ...action, method: call, modifiers: [], fault }
    : { ...action, method, modifiers, fault };
}

/** For tools: it gives the reason why a word is probably a mistake, if it is. */
export function parseAction(word: string): Action | string {
  const action = actionOf(word);
  const problem = action.fault ?? doubtAbout(action.type);
  return problem ? `${quote(word)} ${problem}.` : action;
}

function doubtAbout(type = ""): string | undefined {
  const waits = `so it waits for an event named ${quote(type)}`;
  if (/@\w+$/.test(type)) return `names neither @window nor @document, ${waits}`;
  const filter = KEY_EVENT.exec(type)?.[2];
  return filter === undefined ? undefined : `has the unknown key filter ${quote(filter)}, ${waits}`;
}
