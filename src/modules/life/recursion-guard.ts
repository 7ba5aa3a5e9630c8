const MAX_DEPTH = 64;
const MAX_SIZE = 10_000;
// What a module does this soon after it appears, it does by itself and not for the user.
const REFLEX_MS = 100;

/** Which module's output a module came from. It stops one that keeps producing its own tag. */
export class RecursionGuard {
  readonly #born = performance.now();
  readonly #depth: number;
  // Shared by all that descend from one module of their own name: two tags a render would
  // freeze the page long before any of them is deep.
  readonly #family: { size: number; isReported: boolean };

  constructor(
    readonly name: string,
    readonly creator: RecursionGuard | undefined,
  ) {
    let twin = creator;
    while (twin && twin.name !== name) twin = twin.creator;
    this.#depth = twin ? twin.#depth + 1 : 0;
    this.#family = twin ? twin.#family : { size: 0, isReported: false };
    this.#family.size++;
  }

  get isYoung(): boolean {
    return performance.now() - this.#born < REFLEX_MS;
  }

  /** Whether this module is one too many. */
  get isRunaway(): boolean {
    return this.#depth > MAX_DEPTH || this.#family.size > MAX_SIZE;
  }

  /** Only the first such module of a family is reported. */
  reportOnce(report: (reason: string) => void): void {
    if (!this.#family.isReported)
      report("it keeps rendering its own tag. Take data-modules off the root of its view.");
    this.#family.isReported = true;
  }

  end(): void {
    this.#family.size--;
  }
}
