// A host and its shadow root share one attribute, so the renders that wait are counted.
const waits = new WeakMap<Element, { count: number; before: string | null }>();

/** Sets `aria-busy` until the returned function is called. */
export function markBusy(element: Element): () => void {
  const state = waits.get(element) ?? { count: 0, before: element.getAttribute("aria-busy") };
  waits.set(element, state);
  state.count++;
  element.setAttribute("aria-busy", "true");

  return (): void => {
    if (--state.count > 0) return;
    waits.delete(element);
    if (state.before === null) element.removeAttribute("aria-busy");
    else element.setAttribute("aria-busy", state.before);
  };
}
