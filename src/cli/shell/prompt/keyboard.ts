import { emitKeypressEvents, type Key as NodeKey } from 'node:readline';
import type { ReadStream } from 'node:tty';

export interface Key {
  /** Such as `left`, `ctrl+a` or `meta+b`. What is typed or pasted is `text`, and the end is `closed`. */
  name: string;
  text: string;
}

const REPORT_TIMEOUT_MS = 300;
const CLOSED: Key = { name: 'closed', text: '' };

function keyOf({ name, ctrl, meta, shift, sequence = '' }: NodeKey): Key {
  if (!ctrl && !meta && /^\P{Cc}+$/u.test(sequence)) return { name: 'text', text: sequence };
  const modifiers = `${ctrl ? 'ctrl+' : ''}${meta ? 'meta+' : ''}${shift ? 'shift+' : ''}`;
  return { name: modifiers + (name === 'return' ? 'enter' : (name ?? sequence)), text: '' };
}

/** A terminal's keys, in order. Those that come while nobody is reading wait their turn. */
export class Keyboard {
  /** While this is set, Ctrl-C calls it at once and drops what was typed ahead. */
  onInterrupt: (() => void) | undefined;
  readonly #input: ReadStream;
  readonly #listener = (_: unknown, key: NodeKey): void => this.#receive(key);
  readonly #end = (): void => {
    this.#closed = true;
    this.#wake?.();
  };
  #queue: Key[] = [];
  #next = 0;
  #wake: (() => void) | undefined;
  #paste: string | undefined;
  /** The start of a cursor report, which Node takes for several keys. */
  #report = '';
  #onReport: ((column: number | undefined) => void) | undefined;
  #afterReturn = false;
  #closed = false;

  constructor(input: ReadStream) {
    this.#input = input;
    emitKeypressEvents(input);
    input.on('keypress', this.#listener);
    input.on('end', this.#end).on('error', this.#end);
    this.#capture(true);
  }

  get hasTypeAhead(): boolean {
    return this.#next < this.#queue.length;
  }

  /** Whether text follows at once, as it does in a paste that the terminal did not bracket. */
  get isInBurst(): boolean {
    let index = this.#next;
    while (this.#queue[index]?.name === 'tab') index++;
    return ['text', 'enter'].includes(this.#queue[index]?.name ?? '');
  }

  async read(): Promise<Key> {
    while (!this.hasTypeAhead && !this.#closed) {
      this.takeTypeAhead();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    return this.#closed ? CLOSED : (this.#queue[this.#next++] ?? CLOSED);
  }

  takeTypeAhead(): Key[] {
    const keys = this.#queue.slice(this.#next);
    this.#queue = [];
    this.#next = 0;
    return keys;
  }

  putBack(keys: Key[]): void {
    this.#queue = keys.concat(this.takeTypeAhead());
    this.#wake?.();
  }

  /** Counted from 0. Undefined if the terminal does not say. */
  askCursorColumn(output: NodeJS.WriteStream): Promise<number | undefined> {
    output.write('\x1b[6n');
    return new Promise((resolve) => {
      this.#onReport = resolve;
      setTimeout(() => resolve(undefined), REPORT_TIMEOUT_MS).unref();
    });
  }

  /** Gives the terminal, in its ordinary mode, to another program for a while. */
  async lend<Result>(use: () => Promise<Result> | Result): Promise<Result> {
    this.#capture(false);
    try {
      return await use();
    } finally {
      this.#capture(true);
    }
  }

  close(): void {
    this.#capture(false);
    this.#input.off('keypress', this.#listener).off('end', this.#end).off('error', this.#end);
    this.#end();
  }

  #capture(on: boolean): void {
    if (this.#closed) return;
    this.#input.setRawMode(on);
    if (on) this.#input.resume();
    else this.#input.pause();
  }

  /** Also one that comes too late, which must not be typed into the input. */
  #takesReport(sequence = ''): boolean {
    const report = this.#report + sequence;
    const [, column, end] = /^\p{Cc}\[\d+;(\d+)(R?)$/u.exec(report) ?? [];
    this.#report = column && !end ? report : '';
    if (end) this.#onReport?.(Number(column) - 1);
    return column !== undefined;
  }

  #receive(key: NodeKey): void {
    if (this.#onReport && this.#paste === undefined && this.#takesReport(key.sequence)) return;
    const isSecondHalfOfCrLf = this.#afterReturn && key.sequence === '\n';
    this.#afterReturn = key.sequence === '\r';
    if (isSecondHalfOfCrLf) return;

    if (key.name === 'paste-start') {
      this.#paste = '';
    } else if (this.#paste === undefined) {
      this.#enqueue(keyOf(key));
    } else if (key.name === 'paste-end') {
      // Only a line break at the very end of a paste counts as Enter.
      const text = this.#paste.replace(/\n+$/, '');
      this.#enqueue({ name: 'text', text });
      if (text !== this.#paste) this.#enqueue({ name: 'enter', text: '' });
      this.#paste = undefined;
    } else {
      this.#paste += this.#afterReturn ? '\n' : key.sequence;
    }
  }

  #enqueue(key: Key): void {
    if (key.name === 'ctrl+c' && this.onInterrupt) {
      this.takeTypeAhead();
      this.onInterrupt();
      return;
    }
    this.#queue.push(key);
    this.#wake?.();
  }
}
