import { charactersOf } from '../../output/text.js';
import type { EditBuffer } from './edit-buffer.js';
import type { Key } from './keyboard.js';

/** Moves an edit buffer through the history, by arrow key or by search. Edits last until the input is submitted. */
export class HistoryBrowser {
  readonly #buffer: EditBuffer;
  readonly #entries: string[];
  #index: number;
  #search: { query: string; found: boolean; origin: number } | undefined;

  constructor(buffer: EditBuffer, entries: readonly string[]) {
    this.#buffer = buffer;
    this.#entries = [...entries, ''];
    this.#index = entries.length;
  }

  /** The line to show during a search. */
  get searchStatus(): string | undefined {
    return this.#search && `${this.#search.found ? 'Search history' : 'Not in history'}: ${this.#search.query}`;
  }

  step(direction: -1 | 1): void {
    this.#goTo(this.#index + direction);
  }

  /** Takes Ctrl-R, and the keys that go on with a search. Any other key ends the search and keeps its match. */
  handleSearchKey({ name, text }: Key): boolean {
    if (name === 'ctrl+r') this.#search ??= { query: '', found: true, origin: this.#index };
    const search = this.#search;
    if (!search) return false;

    if (name === 'ctrl+r') {
      search.found = this.#find(search.query, this.#index);
    } else if (text !== '' || name === 'backspace') {
      search.query = text === '' ? charactersOf(search.query).slice(0, -1).join('') : search.query + text;
      search.found = this.#find(search.query, search.origin);
    } else {
      if (name === 'ctrl+g') this.#goTo(search.origin);
      this.#search = undefined;
      return false;
    }
    return true;
  }

  #find(query: string, before: number): boolean {
    if (query === '') return true;
    const wanted = query.toLowerCase();
    const index = this.#entries.findLastIndex((entry, at) => at < before && entry.toLowerCase().includes(wanted));
    this.#goTo(index);
    return index >= 0;
  }

  #goTo(index: number): void {
    if (index < 0 || index >= this.#entries.length) return;
    this.#entries[this.#index] = this.#buffer.text;
    this.#index = index;
    this.#buffer.set(this.#entries[index] ?? '');
  }
}
