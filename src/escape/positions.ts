import type { Way } from "./escaper.js";
import { layersOf, type Markup, markup, read } from "./languages/markup.js";

/**
 * All the places that a render can be at, each as JSON, so that equal ones count once. Beside a
 * place stands the last value, while what follows can still join it, and the text since.
 */
export type Positions = ReadonlySet<string>;
type Position = [place: Markup, value?: number, since?: string];

/** Is told a text that follows a value, which has that number. */
type OnFollow = (value: number, text: string) => void;

const knownWays = new WeakMap<Positions, Way[]>();

export function top(): Positions {
  return new Set([JSON.stringify([markup()])]);
}

export function parse(positions: Positions): Position[] {
  return [...positions].map((json) => JSON.parse(json));
}

/** Whether a value is still waiting for what follows it. */
export function hasValue(positions: Positions): boolean {
  return parse(positions).some(([, value]) => value);
}

export function union(a: Positions, b: Positions): Positions {
  return new Set([...a, ...b]);
}

export function afterText(positions: Positions, text: string, onFollow: OnFollow): Positions {
  if (!text) return positions;
  const isLoose = /^[\w\s+.-]*$/.test(text);
  const start = text.slice(0, 40);
  return new Set(
    parse(positions).map(([place, value, since = ""]) => {
      if (value) onFollow(value, since + start);
      read(place, text);
      return JSON.stringify(value && isLoose ? [place, value, since || start] : [place]);
    }),
  );
}

/** The ways that a value at these positions can stand in. */
export function waysOf(positions: Positions): Way[] {
  const ways =
    knownWays.get(positions) ??
    parse(positions).map(([place]) => {
      read(place, "");
      return layersOf(place);
    });
  knownWays.set(positions, ways);
  return ways;
}

/** `numberOf` gives the value's number, if it needs to know what follows. */
export function afterValue(ways: Way[], numberOf: (way: Way) => number | false): Positions {
  const positions = new Set<string>();
  for (const way of ways) {
    const value = numberOf(way);
    const place = JSON.parse(JSON.stringify(way[0])) as Markup;
    const add = (): unknown => positions.add(JSON.stringify(value ? [place, value] : [place]));
    add();
    // What was pending stays so only if the value is empty.
    if (way.some((layer) => (layer as Markup).pending)) read(place, "z");
    add();
  }
  return positions;
}
