/** A copy of the data in which some parts are promises. They settle in a drawn order, over several turns. */
export function delayed(data, { below }) {
  const later = (value) =>
    new Promise((resolve) => {
      let turns = below(4);
      const next = () => (turns-- > 0 ? setImmediate(next) : resolve(value));
      next();
    });
  const copy = (value) => {
    if (typeof value === "function")
      return function (...args) {
        const result = value.apply(this, args);
        return below(2) ? later(result) : result;
      };
    if (Array.isArray(value)) return value.map(maybe);
    if (typeof value !== "object" || !value) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, maybe(inner)]));
  };
  const maybe = (value) => (below(3) ? copy(value) : later(copy(value)));
  return copy(data);
}

/** The chunks of a stream, each decoded on its own, so that a character that is cut shows. */
export async function chunksOf(stream) {
  const chunks = [];
  for await (const chunk of stream)
    chunks.push(new TextDecoder("utf-8", { fatal: true }).decode(chunk));
  return chunks;
}
