const countOf = (comments) => comments.reduce((sum, { replies }) => sum + 1 + countOf(replies), 0);

/** Loads each JSON file once. */
export class Posts {
  #url;
  #files = new Map();

  constructor(url) {
    this.#url = url;
  }

  list() {
    return this.#file("index");
  }

  async get(slug) {
    const post = await this.#file(slug);
    return { ...post, commentCount: countOf(post.comments) };
  }

  #file(name) {
    if (!this.#files.has(name)) this.#files.set(name, this.#fetch(name));
    return this.#files.get(name);
  }

  async #fetch(name) {
    const response = await fetch(`${this.#url}/${encodeURIComponent(name)}.json`);
    if (!response.ok) throw new Error(`There is no post "${name}".`);
    return response.json();
  }
}
