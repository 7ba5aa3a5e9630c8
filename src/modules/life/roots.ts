import { native } from "../../core/elements.js";

/** The nodes under which an application looks for modules. */
export class Roots {
  readonly #places = new Map<Node, { tree: Node; wasConnected: boolean }>();
  /** The roots by the document, shadow root or detached tree that they were found in. */
  readonly #byTree = new Map<Node, Set<Node>>();

  get size(): number {
    return this.#places.size;
  }

  has(node: Node): boolean {
    return this.#places.has(node);
  }

  covers(node: Node): boolean {
    for (let next: Node | null = node; next; next = native(next).parentNode) {
      if (this.has(next)) return true;
    }
    return false;
  }

  /** Gives the root's tree. */
  add(root: Node): Node {
    const tree = native(root).getRootNode();
    this.#places.set(root, { tree, wasConnected: native(root).isConnected });
    this.#byTree.set(tree, (this.#byTree.get(tree) ?? new Set<Node>()).add(root));
    return tree;
  }

  /** Gives the root's tree, if that has no other. */
  delete(root: Node): Node | undefined {
    const tree = this.#places.get(root)?.tree as Node;
    const others = this.#byTree.get(tree);
    this.#places.delete(root);
    others?.delete(root);
    if (others?.size !== 0) return undefined;
    this.#byTree.delete(tree);
    return tree;
  }

  /** Those on a node and below it, or else all. */
  under(node?: Node): Node[] {
    // A page may have thousands of shadow roots, and none holds the roots of another tree.
    const isShadow = node && native(node).nodeType === 11;
    const near = isShadow ? (this.#byTree.get(node) ?? []) : this.#places.keys();
    return [...near].filter((root) => !node || native(node).contains(root));
  }

  /** Those that have entered or left the page since they were added. */
  *moved(): Iterable<Node> {
    for (const [root, { wasConnected }] of this.#places)
      if (wasConnected !== native(root).isConnected) yield root;
  }
}
