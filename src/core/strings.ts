/** How much text is joined piece by piece before it is compacted. */
export const CHUNK_LENGTH = 65_536;

/** Reading a joined string makes it one block, which takes far less memory than its pieces. */
export function compact(text: string): string {
  text.charCodeAt(0);
  return text;
}
