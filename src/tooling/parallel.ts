// Enough to keep the disk busy, and far from any limit on open files.
const WORKERS = 16;

/** Runs `work` on each item, a few at a time. An item is taken only when its turn comes. */
export async function inParallel<T>(
  items: Iterable<T>,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = items[Symbol.iterator]();
  const worker = async (): Promise<void> => {
    for (let next = queue.next(); !next.done; next = queue.next()) await work(next.value);
  };
  await Promise.all(Array.from({ length: WORKERS }, worker));
}
