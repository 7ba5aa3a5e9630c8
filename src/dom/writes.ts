// What the engine and `patch` tell each other, so that neither has to import the other.
import { sharedMap } from "../core/shared.js";
import type { Container } from "./container.js";
import type { Html } from "./parse.js";

/** What `patch` remembers of each target, or `null` if something else rendered there last. */
export const lastWrites = sharedMap<Node, object | null>("writes");

/** The targets whose content belongs to another `key` than the latest. None of it may be reused. */
export const outdated = sharedMap<Node, true>("outdated");

/** While a render writes to a target: what the user has edited there since it was called. */
export const recentEdits = sharedMap<Node, ReadonlySet<unknown>>("edits");

/** For an inject function that is faster if it parses the HTML itself: the form that does. */
export const htmlWriters = sharedMap<object, (target: Container, html: Html) => void>("writers");
