export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs the contenders in turns, so that drift hits all alike, and gives each one's median. */
export async function inTurns(contenders, rounds) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  // The first round only warms up.
  for (let round = -1; round < rounds; round++) {
    for (const [name, sample] of Object.entries(contenders)) {
      const value = await sample();
      if (round >= 0) samples[name].push(value);
    }
  }
  return Object.fromEntries(
    Object.entries(samples).map(([name, values]) => [name, median(values)]),
  );
}

/** The milliseconds of one call that gives a string, averaged over a batch. */
export async function timePerCall(call, { batchMs = 60, reads = true } = {}) {
  const start = performance.now();
  let calls = 0;
  do {
    for (let i = 0, batch = calls + 1; i < Math.min(batch, 64); i++, calls++) {
      const result = call();
      const html = typeof result === "string" ? result : await result;
      // Whoever uses the string must first join its pieces, so everyone pays for that here.
      if (!(reads ? html.charCodeAt(html.length >> 1) : html.length))
        throw new Error("Empty output");
    }
  } while (performance.now() - start < batchMs);
  return (performance.now() - start) / calls;
}

export function mapValues(record, change) {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]) => [key, change(value, key)]),
  );
}

/** Resolves once the page has been painted. */
export function settle() {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
}
