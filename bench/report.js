export function table(title, rows) {
  console.log(`\n${title}`);
  const round = (value) => (typeof value === "number" ? Number(value.toPrecision(3)) : value);
  const rounded = (row) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, round(value)]));
  console.table(
    Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, rounded(row)])),
  );
}

/** Each contender's milliseconds, and how many times the first one's that is. */
export function times(title, milliseconds) {
  const [[name, base]] = Object.entries(milliseconds);
  const rows = Object.entries(milliseconds).map(([other, ms]) => [
    other,
    { ms, [`× ${name}`]: ms / base },
  ]);
  table(title, Object.fromEntries(rows));
}

export function target(claim, value, { atLeast = -Infinity, atMost = Infinity }) {
  const verdict = value >= atLeast && value <= atMost ? "met   " : "MISSED";
  const bound = atMost === Infinity ? `at least ${atLeast}` : `at most ${atMost}`;
  console.log(`${verdict} ${claim}: ${Number(value.toPrecision(3))} (${bound})`);
}
