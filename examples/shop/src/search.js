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
    return this.render("search/results", get("search", { q: field.value }), "#results", {
      errorView: "search/failed",
    });
  }
}
