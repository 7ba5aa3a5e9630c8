const SAFE_SCHEMES = ["http:", "https:", "mailto:", "tel:"];

/** Not `URL.canParse`: once optimised, Node 20 and 22 have it refuse Latin-1 letters in a host. */
export function parseUrl(url: string | URL, base?: string): URL | undefined {
  try {
    return new URL(url, base);
  } catch {
    return undefined;
  }
}

/** Whether a URL is relative, or for the web, mail or a phone. */
export function isSafeUrl(url: string): boolean {
  return SAFE_SCHEMES.includes(parseUrl(url, "https://relative.invalid/")?.protocol ?? "");
}
