import fc from "fast-check";

/** Values that `make` draws with `pick(list)` and `below(count)`: far faster than deep arbitraries. */
export function drawn(make) {
  return fc.noBias(fc.noShrink(fc.integer({ min: 1, max: 2 ** 31 - 2 }))).map((seed) => {
    let state = seed;
    const below = (count) => {
      state = (state * 48_271) % (2 ** 31 - 1);
      return state % count;
    };
    return make({ below, pick: (list) => list[below(list.length)] });
  });
}
