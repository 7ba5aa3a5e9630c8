export interface Place {
  line: number;
  column: number;
}

/** Turns offsets of a text into places, fast enough to be asked for every tag. */
export function locator(text: string): (offset: number) => Place {
  const starts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
  return (offset) => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - (starts[low] as number) + 1 };
  };
}

export function byPlace(a: Place & { file: string }, b: Place & { file: string }): number {
  return a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1;
}

/** One line that editors and terminals turn into a link. */
export function describe({
  file,
  line,
  column,
  message,
}: Place & { file: string; message: string }): string {
  return `${file}:${line}:${column}: ${message}`;
}
