import { type Colors, countOf, escapeToOneLine, padding, truncate, widthOf } from '../../output/text.js';
import type { Candidate, Suggestions } from '../completion/candidates.js';
import type { EditBuffer } from './edit-buffer.js';

const MAX_ROWS = 8;
const MAX_UNASKED_ROWS = 2;
const GAP = 2;

function commonPrefix(texts: string[]): string {
  const [first = [], ...others] = texts.map((text) => [...text]);
  const length = first.findIndex((character, index) => others.some((other) => other[index] !== character));
  return (length < 0 ? first : first.slice(0, length)).join('');
}

/** The choices under the input. One that Tab asked for first types all that is certain. */
export class CompletionMenu {
  readonly wasAskedFor: boolean;
  readonly #buffer: EditBuffer;
  readonly #suggestions: Suggestions;
  #selected: number | undefined;

  constructor(buffer: EditBuffer, suggestions: Suggestions, wasAskedFor: boolean) {
    this.wasAskedFor = wasAskedFor;
    this.#buffer = buffer;
    this.#suggestions = suggestions;
    const { candidates, start, loading } = suggestions;
    const [first] = candidates;
    if (!wasAskedFor || loading || !first) return;
    const shared = commonPrefix(candidates.map(({ text }) => text));
    const typed = buffer.text.slice(start, buffer.cursor).toLowerCase();
    if (candidates.length === 1) this.#insert(first, first.final && !/^[ ;,)]/.test(buffer.after) ? ' ' : '');
    else if (shared.length > typed.length && shared.toLowerCase().includes(typed)) buffer.replace(start, shared);
  }

  get hasChoices(): boolean {
    return this.#suggestions.candidates.length > (this.wasAskedFor ? 1 : 0);
  }

  get hasSelection(): boolean {
    return this.#selected !== undefined;
  }

  select(step: -1 | 1): void {
    const { candidates } = this.#suggestions;
    this.#selected = ((this.#selected ?? (step < 0 ? 0 : -1)) + step + candidates.length) % candidates.length;
    const candidate = candidates[this.#selected];
    if (candidate) this.#insert(candidate, '');
  }

  lines(width: number, colors: Colors): string[] {
    const { candidates, loading, remark } = this.#suggestions;
    const listed = this.hasChoices || loading ? candidates : [];
    const isPreview = !this.wasAskedFor && !this.hasSelection;
    // A preview is drawn for each key, so it measures no more than could fit.
    const measured = isPreview ? listed.slice(0, (MAX_UNASKED_ROWS * width) / (GAP + 1)) : listed;
    const labels = measured.map(({ label }) => truncate(escapeToOneLine(label), width - GAP));
    const cellWidth = labels.reduce((widest, label) => Math.max(widest, widthOf(label)), 0) + GAP;
    const perRow = Math.max(1, Math.floor(width / cellWidth));
    const pageSize = perRow * (isPreview ? MAX_UNASKED_ROWS : MAX_ROWS);
    const pageStart = Math.floor((this.#selected ?? 0) / pageSize) * pageSize;
    const cells = labels.slice(pageStart, pageStart + pageSize).map((label, index) => {
      return (pageStart + index === this.#selected ? colors.inverse(label) : label) + padding(label, cellWidth);
    });

    const lines: string[] = [];
    for (let at = 0; at < cells.length; at += perRow) {
      const line = cells.slice(at, at + perRow).join('');
      lines.push(isPreview ? colors.dim(line.trimEnd()) : line.trimEnd());
    }
    const hidden = listed.length - cells.length;
    const last = loading ? 'Loading names…' : hidden > 0 ? `and ${countOf(hidden, 'other')}` : remark;
    return last ? [...lines, colors.dim(truncate(escapeToOneLine(last), width - 1))] : lines;
  }

  #insert({ text, final }: Candidate, suffix: string): void {
    const buffer = this.#buffer;
    const { start } = this.#suggestions;
    const closingQuote = /^['"`]/.exec(buffer.text.slice(start, buffer.cursor))?.[0];
    if (final && closingQuote && buffer.after.startsWith(closingQuote)) buffer.replace(buffer.cursor + 1);
    buffer.replace(start, text + suffix);
  }
}
