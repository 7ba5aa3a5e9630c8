const MODIFIERS = ["ctrl", "alt", "shift", "meta"] as const;
const NAMED =
  /^(enter|tab|escape|backspace|delete|insert|home|end|page(up|down)|arrow(up|down|left|right)|f\d\d?|.)$/u;

export type KeyFilter = (event: KeyboardEvent) => boolean;

/** For a filter such as `enter` or `ctrl+k`. As in Stimulus, the modifiers must match exactly. */
export function keyFilterOf(filter: string): KeyFilter | undefined {
  const parts = filter.toLowerCase().split("+");
  const [key, extra] = parts.filter((part) => !MODIFIERS.includes(part as "alt")).map(keyOf);
  if (extra !== undefined || !NAMED.test(key ?? "_")) return undefined;
  // Whether a sign such as ? takes Shift depends on the keyboard.
  const isSign = /^[^\p{L}\d ]$/u.test(key ?? "");
  const compared = MODIFIERS.filter((name) => !isSign || name !== "shift");
  return (event) => {
    const typed = event.key?.toLowerCase();
    // On its own keyup, a modifier no longer counts as held.
    const isHeld = (name: (typeof MODIFIERS)[number]): boolean =>
      event[`${name}Key`] || typed?.replace("control", "ctrl") === name;
    return (
      // Safari ends a composition before its last key, which only this code gives away.
      !(event.isComposing || event.keyCode === 229) &&
      (key === undefined || key === typed || (parts.length > 1 && key === engraved(event))) &&
      compared.every((name) => isHeld(name) === parts.includes(name))
    );
  };
}

/**
 * The digit or letter of a key that typed something else: `!` for shift+1, `л` for ctrl+k.
 * A letter's key that types ASCII belongs to another Latin layout, and AltGr is for typing.
 */
function engraved(event: KeyboardEvent): string | undefined {
  if (event.ctrlKey && event.getModifierState("AltGraph")) return undefined;
  const place = /^[ -~]$/.test(event.key) ? /^Digit(.)/ : /^(?:Digit|Key)(.)/;
  return place.exec(event.code)?.[1]?.toLowerCase();
}

function keyOf(name: string): string {
  return name
    .replace(/^(up|down|left|right)$/, "arrow$1")
    .replace(/^page_/, "page")
    .replace(/^esc$/, "escape")
    .replace(/^space$/, " ");
}
