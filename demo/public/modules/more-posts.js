import { Module } from "../lib/viewhound.min.js";

export default class MorePosts extends Module {
  async start() {
    const others = ({ posts }) => ({
      posts: posts.filter(({ slug }) => slug !== this.options.except),
    });
    await this.render("post/more", this.service("posts").list().then(others));
  }
}
