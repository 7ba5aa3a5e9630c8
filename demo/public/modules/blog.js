import { Module } from "../lib/viewhound.min.js";

export class Blog extends Module {
  async start() {
    const posts = this.service("posts");
    const slug = new URLSearchParams(location.search).get("post");
    try {
      // The data is a promise, so the JSON and the templates load side by side.
      if (slug) await this.render("post/detail", posts.get(slug));
      else await this.render("post/list", posts.list());
    } catch (error) {
      await this.render("widgets/error", error);
    }
  }
}
