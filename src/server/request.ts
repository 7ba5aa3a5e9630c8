/** The path of a URL, decoded; `undefined` if it is malformed or hides a separator in a segment. */
export function decodePath(path: string): string | undefined {
  try {
    const segments = path.split("/").map(decodeURIComponent);
    return segments.some((segment) => /[/\\\p{Cc}]/u.test(segment))
      ? undefined
      : segments.join("/");
  } catch {
    return undefined;
  }
}

/** Whether a header such as `Accept` names a value, and does not refuse it with `q=0`. */
export function accepts(header: string | undefined, value: string): boolean {
  return (header ?? "")
    .toLowerCase()
    .split(",")
    .some((item) => {
      const [name, ...parameters] = item.split(";").map((part) => part.trim());
      return name === value && !parameters.some((parameter) => /^q=0(\.0*)?$/.test(parameter));
    });
}

/** The weak comparison of `If-None-Match`. */
export function matchesEtag(header: string | undefined, etag: string): boolean {
  return (header ?? "").split(",").some((tag) => ["*", etag, etag.slice(2)].includes(tag.trim()));
}
