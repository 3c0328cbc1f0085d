import type { Candidate, Suggestions } from '../completion/candidates.js';
import { type Colors, countOf, escapeToOneLine, padding, truncate, widthOf } from '../output/text.js';
import type { EditBuffer } from './edit-buffer.js';

const MAX_ROWS = 8;
const GAP = 2;

function commonPrefix(texts: string[]): string {
  const [first = [], ...others] = texts.map((text) => [...text]);
  const length = first.findIndex((character, index) => others.some((other) => other[index] !== character));
  return (length < 0 ? first : first.slice(0, length)).join('');
}

/** What Tab does: it types all that is certain, lists the choices, and steps through them when pressed again. */
export class CompletionMenu {
  readonly #buffer: EditBuffer;
  readonly #suggestions: Suggestions;
  #selected: number | undefined;

  constructor(buffer: EditBuffer, suggestions: Suggestions) {
    this.#buffer = buffer;
    this.#suggestions = suggestions;
    const { candidates, start, loading } = suggestions;
    const [first] = candidates;
    if (loading || !first) return;
    const shared = commonPrefix(candidates.map(({ text }) => text));
    if (candidates.length === 1) this.#insert(first, first.final && !/^[ ;,)]/.test(buffer.after) ? ' ' : '');
    else if (shared.length > buffer.cursor - start) buffer.replace(start, shared);
  }

  get hasChoices(): boolean {
    return this.#suggestions.candidates.length > 1;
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
    const labels = listed.map(({ label }) => truncate(escapeToOneLine(label), width - GAP));
    const cellWidth = labels.reduce((widest, label) => Math.max(widest, widthOf(label)), 0) + GAP;
    const perRow = Math.max(1, Math.floor(width / cellWidth));
    const pageSize = perRow * MAX_ROWS;
    const pageStart = Math.floor((this.#selected ?? 0) / pageSize) * pageSize;
    const cells = labels.slice(pageStart, pageStart + pageSize).map((label, index) => {
      return (pageStart + index === this.#selected ? colors.inverse(label) : label) + padding(label, cellWidth);
    });

    const lines: string[] = [];
    for (let at = 0; at < cells.length; at += perRow)
      lines.push(
        cells
          .slice(at, at + perRow)
          .join('')
          .trimEnd(),
      );
    const hidden = labels.length - cells.length;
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
