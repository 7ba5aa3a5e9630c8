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
  return (event) =>
    // Safari ends a composition before its last key, which only this code gives away.
    !(event.isComposing || event.keyCode === 229) &&
    (key === undefined || event.key?.toLowerCase() === key) &&
    compared.every((name) => event[`${name}Key`] === parts.includes(name));
}

function keyOf(name: string): string {
  return name
    .replace(/^(up|down|left|right)$/, "arrow$1")
    .replace(/^page_/, "page")
    .replace(/^esc$/, "escape")
    .replace(/^space$/, " ");
}
