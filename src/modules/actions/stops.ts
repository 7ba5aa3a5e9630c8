/**
 * Calls `before` when a listener is about to stop this event. No event tells of that, and a listener
 * of our own on the way would not run after `stopImmediatePropagation()` or in a closed shadow root.
 */
export function beforeStop(event: Event, before: (isImmediate: boolean) => void): void {
  for (const name of ["stopPropagation", "stopImmediatePropagation"] as const) {
    const stop = event[name];
    event[name] = (): void => {
      before(name !== "stopPropagation");
      stop.call(event);
    };
  }
  Object.defineProperty(event, "cancelBubble", {
    configurable: true,
    get: () => Reflect.get(Object.getPrototypeOf(event), "cancelBubble", event),
    set: (isStopped) => isStopped && event.stopPropagation(),
  });
}
