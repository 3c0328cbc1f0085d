interface Change {
  at: number;
  apply(): void;
}

const MAX_DEFAULT_LAG_MS = 500;

/** A time as Go prints it, such as `2026-09-17 14:42:41.445 +0000 UTC`. */
export function goTime(moment: number): string {
  return new Date(moment)
    .toISOString()
    .replace('T', ' ')
    .replace(/\.?0*Z$/, ' +0000 UTC');
}

/** Changes that fall due later. They are applied when a request arrives, so the sandbox needs no timer. */
export class Timeline {
  readonly #transitionMs: number;
  readonly #lagMs: number;
  #pending: Change[] = [];
  #now = Date.now();

  constructor(transitionMs: number, lagMs = Math.min(transitionMs / 2, MAX_DEFAULT_LAG_MS)) {
    this.#lagMs = lagMs;
    this.#transitionMs = transitionMs;
  }

  /** The moment of the request or the change that is being handled. */
  get now(): number {
    return this.#now;
  }

  get timestamp(): string {
    return new Date(this.#now).toISOString();
  }

  at(at: number, apply: () => void): void {
    const index = this.#pending.findLastIndex((change) => change.at <= at) + 1;
    this.#pending.splice(index, 0, { at, apply });
  }

  afterTransition(apply: () => void): void {
    this.at(this.#now + this.#transitionMs, apply);
  }

  afterLag(apply: () => void): void {
    this.at(this.#now + this.#lagMs, apply);
  }

  catchUp(): void {
    const now = Date.now();
    for (let next = this.#pending[0]; next && next.at <= now; next = this.#pending[0]) {
      this.#pending.shift();
      this.#now = Math.max(this.#now, next.at);
      next.apply();
    }
    this.#now = now;
  }
}
