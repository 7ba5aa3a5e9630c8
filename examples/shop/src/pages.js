function viewOf({ pathname }) {
  if (pathname === "/") return "teas";
  if (pathname.startsWith("/teas/")) return "tea/detail";
}

/** Renders the shop's pages in place. Without the Navigation API, links are ordinary links. */
export function followLinks(engine) {
  window.navigation?.addEventListener("navigate", (event) => {
    const { destination, navigationType, signal } = event;
    const url = new URL(destination.url);
    const view = viewOf(url);
    // Not a reload, nor the search's own replaceState(). Another language needs the whole page.
    const isLink = navigationType !== "reload" && !destination.sameDocument;
    const isOurs = navigationType === "traverse" || (isLink && !url.searchParams.has("language"));
    if (!view || !isOurs || !event.canIntercept || event.hashChange) return;

    event.intercept({
      async handler() {
        const answer = fetch(url, { signal, headers: { accept: "application/json" } });
        const options = { key: url.href, signal, inject: "replace", errorView: "failed" };
        await engine.render(view, answer, "#content", options);
        const page = await answer.then((response) => response.json()).catch(() => undefined);
        document.title = page?.title ?? document.title;
      },
    });
  });
}
