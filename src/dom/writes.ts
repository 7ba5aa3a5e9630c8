// What the engine and `patch` tell each other, so that neither has to import the other.
import type { Container } from "./container.js";
import type { Html } from "./parse.js";

/** What `patch` remembers of each target, or `null` if something else rendered there last. */
export const lastWrites = new WeakMap<Node, object | null>();

/** While a render writes to a target: what the user has edited there since it was called. */
export const recentEdits = new WeakMap<Node, ReadonlySet<unknown>>();

/** For an inject function that is faster if it parses the HTML itself: the form that does. */
export const htmlWriters = new WeakMap<object, (target: Container, html: Html) => void>();
