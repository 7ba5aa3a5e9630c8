import { Module } from "../lib/viewhound.min.js";

export class Comments extends Module {
  static required = ["post"];

  #comments = [];

  async start() {
    this.#comments = (await this.service("posts").get(this.options.post)).comments;
  }

  preview(_event, form) {
    return this.#show(Object.fromEntries(new FormData(form)));
  }

  async add(_event, form) {
    const comment = {
      ...Object.fromEntries(new FormData(form)),
      id: crypto.randomUUID(),
      replies: [],
    };
    form.reset();
    this.#comments.push(comment);
    this.publish("comment.added", comment);
    await this.#show({});
  }

  #show(draft) {
    return this.render("post/comments", { comments: this.#comments, draft });
  }
}
