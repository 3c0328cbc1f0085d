import type { Timeline } from './timeline.js';

type Stateful = { state: string };

/** What reads still show of objects that were just made, changed or terminated. */
export class Lag {
  readonly #timeline: Timeline;
  readonly #listed = new Map<object, { shown?: object }>();
  readonly #unread = new Set<object>();
  readonly #flaps: boolean;
  readonly #reads = new Map<object, { last: Stateful; relapse?: Stateful }>();

  constructor(timeline: Timeline, flaps = false) {
    this.#timeline = timeline;
    this.#flaps = flaps;
  }

  noteCreated(item: object): void {
    this.#hold(item, undefined);
    this.#unread.add(item);
    this.#timeline.afterLag(() => this.#unread.delete(item));
  }

  /** Call it before the change. */
  noteChanging(item: object): void {
    this.#hold(item, { ...item });
  }

  /** The items as a list shows them. */
  listed<Item extends object>(items: Item[]): Item[] {
    return items.flatMap((item) => {
      const held = this.#listed.get(item);
      return held ? ((held.shown as Item | undefined) ?? []) : item;
    });
  }

  /** The item as a read by ID shows it. */
  read<Item extends Stateful>(item: Item): Item {
    if (!this.#flaps) return item;
    const { last = item, relapse } = this.#reads.get(item) ?? {};
    if (relapse) this.#reads.set(item, { last });
    else this.#reads.set(item, { last: { ...item }, relapse: last.state === item.state ? undefined : last });
    return (relapse as Item | undefined) ?? item;
  }

  /** True for the first read of a new item, if it comes early. */
  missesRead(item: object): boolean {
    return this.#unread.delete(item);
  }

  #hold(item: object, shown: object | undefined): void {
    const held = { shown };
    this.#listed.set(item, held);
    this.#timeline.afterLag(() => this.#listed.get(item) === held && this.#listed.delete(item));
  }
}
