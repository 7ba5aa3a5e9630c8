import { distance } from "fastest-levenshtein";
import { parseAction } from "../../modules/actions/action.js";
import { isReserved } from "../../modules/life/methods.js";
import { ANY_SIGN, SIGNS } from "./marks.js";
import type { Region } from "./regions.js";

const EVENTS =
  "click dblclick input change submit keydown keyup focus focusin focusout scroll resize".split(
    " ",
  );

/** What is wrong with the words of a `data-actions`, by their offsets. */
export function actionFaults({ text, start }: Region): [offset: number, fault: string][] {
  return [...text.matchAll(/[^\s,]+/g)].flatMap(({ 0: word, index }) => {
    if (word.includes(SIGNS.value) || word.includes(SIGNS.partial)) return [];
    // A section may hold a whole action, or a part of one.
    const pieces = word.replaceAll("&gt;", ">").split(ANY_SIGN).filter(Boolean);
    const fault = pieces.some(faultOf) && faultOf(pieces.join(""));
    return fault ? [[start + index, fault]] : [];
  });
}

function faultOf(word: string): string | undefined {
  const action = parseAction(word);
  if (typeof action === "string") return action;
  const { type = "", method } = action;
  if (isReserved(method))
    return `"${word}" cannot be called: "${method}" is reserved by Module. Rename the method.`;
  // A longer name, such as "changed", is a custom event.
  const meant = EVENTS.find(
    (event) => type === `on${event}` || (distance(type, event) === 1 && !type.startsWith(event)),
  );
  return meant && `"${word}" waits for the event "${type}". Did you mean "${meant}"?`;
}
