import { ignore, settle } from "../../core/promises.js";

/** Hears a message. `topic` is the one it was published on, without wildcards. */
export type Listener<Data = unknown> = (data: Data, topic: string) => unknown;

interface Subscription {
  order: number;
  listener: Listener<never>;
  report: (error: unknown, topic: string) => void;
}

/** Delivers messages at once, in the order of subscription. */
export class Messages {
  readonly #byPattern = new Map<string, Set<Subscription>>();
  #count = 0;

  subscribe(
    pattern: string,
    listener: Listener<never>,
    report: Subscription["report"],
  ): () => void {
    const subscription = { order: this.#count++, listener, report };
    const peers = this.#byPattern.get(pattern) ?? new Set();
    this.#byPattern.set(pattern, peers.add(subscription));
    return (): void => {
      peers.delete(subscription);
      if (this.#byPattern.get(pattern)?.size === 0) this.#byPattern.delete(pattern);
    };
  }

  publish(topic: string, data: unknown): void {
    if (this.#byPattern.size === 0) return;
    const wildcards = topic.split(".").map((_, i, parts) => [...parts.slice(0, i), "*"].join("."));
    const groups = [...new Set([topic, ...wildcards])].flatMap(
      (pattern) => this.#byPattern.get(pattern) ?? [],
    );
    for (const subscription of groups
      .flatMap((peers) => [...peers])
      .sort((a, b) => a.order - b.order)) {
      // An earlier listener may have unsubscribed this one.
      if (!groups.some((peers) => peers.has(subscription))) continue;
      settle(
        () => subscription.listener(data as never, topic),
        ignore,
        (error) => subscription.report(error, topic),
      );
    }
  }
}
