import { onAbort } from "./abort";

/**
 * Starts the work on each item, at most `window` items ahead of the consumer, and yields the values in the items' order.
 * A value is yielded as soon as its turn comes, even while the next item is slow to arrive. If the items' iterator
 * throws, the values before it are yielded first.
 */
export async function* inOrder<Item, Value>(
  items: Iterable<Item> | AsyncIterable<Item>,
  window: number,
  start: (item: Item, index: number) => Promise<Value>,
  signal?: AbortSignal,
): AsyncGenerator<Value, void> {
  const started: Promise<Value>[] = [];
  let isFeeding = true;
  let isAbandoned = false;
  /** Wakes whichever side waits: the feeder for room, or the consumer for work. They never wait at once. */
  let wake = (): void => {};
  const change = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  function add(value: Promise<Value>): void {
    // A rejection is reported when its turn comes.
    value.catch(() => {});
    started.push(value);
    wake();
  }

  async function feed(): Promise<void> {
    let index = 0;
    try {
      for await (const item of items) {
        if (isAbandoned) break;
        add(start(item, index++));
        if (started.length >= window) await change();
        if (isAbandoned) break;
      }
    } catch (error) {
      add(Promise.reject(error));
    }
    isFeeding = false;
    wake();
  }

  const forget = onAbort(signal, () => wake());
  void feed();
  try {
    while (isFeeding || started.length > 0) {
      signal?.throwIfAborted();
      if (started.length === 0) {
        await change();
        continue;
      }
      const value = await started[0];
      started.shift();
      wake();
      yield value;
    }
  } finally {
    forget();
    isAbandoned = true;
    wake();
  }
}
