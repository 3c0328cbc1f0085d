import { charactersOf } from '../../output/text.js';

/** No character that a reader sees as one is longer than this. */
const LONGEST_CHARACTER = 32;

/** The text being edited, which may have several lines, and the places that its cursor can go. */
export class EditBuffer {
  text = '';
  cursor = 0;
  #cut = '';

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  get after(): string {
    return this.text.slice(this.cursor);
  }

  get previousCharacter(): number {
    return this.cursor - (charactersOf(this.before.slice(-LONGEST_CHARACTER)).at(-1)?.length ?? 0);
  }

  get nextCharacter(): number {
    return this.cursor + (charactersOf(this.after.slice(0, LONGEST_CHARACTER))[0]?.length ?? 0);
  }

  get lineStart(): number {
    return this.before.lastIndexOf('\n') + 1;
  }

  get lineEnd(): number {
    return this.cursor + this.after.search(/\n|$/);
  }

  get previousWord(): number {
    return this.#backOver(/(?<=([\p{L}\p{M}\p{N}_]*[^\p{L}\p{M}\p{N}_]*))/uy);
  }

  get previousSpace(): number {
    return this.#backOver(/(?<=(\S*\s*))/y);
  }

  get nextWord(): number {
    return this.cursor + (/^[^\p{L}\p{M}\p{N}_]*[\p{L}\p{M}\p{N}_]*/u.exec(this.after)?.[0].length ?? 0);
  }

  set(text: string, cursor = text.length): void {
    this.text = text;
    this.cursor = cursor;
  }

  /** Puts text in place of what lies between the cursor and `edge`, and gives what was there. */
  replace(edge: number, text = ''): string {
    const [start, end] = [Math.min(edge, this.cursor), Math.max(edge, this.cursor)];
    const removed = this.text.slice(start, end);
    this.set(this.text.slice(0, start) + text + this.text.slice(end), start + text.length);
    return removed;
  }

  insert(text: string): void {
    this.replace(this.cursor, text);
  }

  cut(edge: number): void {
    this.#cut = this.replace(edge) || this.#cut;
  }

  pasteCut(): void {
    this.insert(this.#cut);
  }

  /** Moves to the same column of the line above or below. False if there is no such line. */
  changeLine(step: -1 | 1): boolean {
    const column = charactersOf(this.text.slice(this.lineStart, this.cursor)).length;
    const target = step < 0 ? this.lineStart - 1 : this.lineEnd + 1;
    if (target < 0 || target > this.text.length) return false;
    this.cursor = target;
    const line = charactersOf(this.text.slice(this.lineStart, this.lineEnd));
    this.cursor = this.lineStart + line.slice(0, column).join('').length;
    return true;
  }

  #backOver(lookBehind: RegExp): number {
    lookBehind.lastIndex = this.cursor;
    return this.cursor - (lookBehind.exec(this.text)?.[1]?.length ?? 0);
  }
}

function move(place: (buffer: EditBuffer) => number): (buffer: EditBuffer) => void {
  return (buffer) => buffer.set(buffer.text, place(buffer));
}

const BINDINGS: [keys: string[], action: (buffer: EditBuffer) => unknown][] = [
  [['left', 'ctrl+b'], move((buffer) => buffer.previousCharacter)],
  [['right', 'ctrl+f'], move((buffer) => buffer.nextCharacter)],
  [['home', 'ctrl+a'], move((buffer) => buffer.lineStart)],
  [['end', 'ctrl+e'], move((buffer) => buffer.lineEnd)],
  [['ctrl+left', 'meta+left', 'meta+b'], move((buffer) => buffer.previousWord)],
  [['ctrl+right', 'meta+right', 'meta+f'], move((buffer) => buffer.nextWord)],
  [['backspace'], (buffer) => buffer.replace(buffer.previousCharacter)],
  [['delete', 'ctrl+d'], (buffer) => buffer.replace(buffer.nextCharacter)],
  [['ctrl+w'], (buffer) => buffer.cut(buffer.previousSpace)],
  [['meta+backspace'], (buffer) => buffer.cut(buffer.previousWord)],
  [['meta+d', 'ctrl+delete'], (buffer) => buffer.cut(buffer.nextWord)],
  [['ctrl+u'], (buffer) => buffer.cut(buffer.lineStart)],
  [['ctrl+k'], (buffer) => buffer.cut(Math.max(buffer.lineEnd, buffer.nextCharacter))],
  [['ctrl+y'], (buffer) => buffer.pasteCut()],
  [['meta+enter'], (buffer) => buffer.insert('\n')],
];

/** The keys that only move the cursor or change the text, as in readline's Emacs mode. */
export const EDITING_KEYS = new Map(BINDINGS.flatMap(([keys, action]) => keys.map((key) => [key, action])));
