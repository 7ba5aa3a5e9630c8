import { Module } from "viewhound/modules";
import { get } from "./api.js";

export class Search extends Module {
  static views = ["search/results", "search/failed"];

  start() {
    // The server's HTML is right, unless somebody typed before this script arrived.
    const field = this.find("input");
    return field.value !== field.defaultValue && this.query(undefined, field);
  }

  query(_event, field) {
    // So that Back returns to this search. The user may have left the list meanwhile.
    if (location.pathname === "/")
      history.replaceState(null, "", `?${new URLSearchParams({ q: field.value })}`);
    return this.render("search/results", get("/api/search", { q: field.value }), "#results", {
      errorView: "search/failed",
    });
  }
}
