import { charactersOf, escapeControls, sizeOf, truncate, visibleWidth, widthOf } from '../../output/text.js';

export type Paint = (text: string) => string;

export interface View {
  /** What goes before the line with this index. It may be coloured. */
  prompt(line: number): string;
  text: string;
  /** By offset in the text. */
  paints: readonly (Paint | undefined)[];
  cursor: number;
  /** Shown after the text, as far as its last row has room. */
  hint?: { text: string; paint: Paint } | undefined;
  /** Lines to show under the text, none wider than the terminal. */
  footer: string[];
}

interface Row {
  prompt: string;
  start: number;
  end: number;
  width: number;
}

interface Layout {
  rows: Row[];
  cursorRow: number;
  cursorColumn: number;
}

const BRACKETED_PASTE = { on: '\x1b[?2004h', off: '\x1b[?2004l' };
/** From the second column, because tmux copies a screen that is erased from its corner into the scrollback. */
const ERASE_BELOW = '\x1b[2G\x1b[J\r\x1b[K';

function display(text: string): string {
  return escapeControls(text.replaceAll('\t', '    '));
}

function painted({ text, paints }: View, start: number, end: number): string {
  let result = '';
  for (let from = start, at = start + 1; at <= end; at++) {
    if (at < end && paints[at] === paints[from]) continue;
    result += (paints[from] ?? String)(display(text.slice(from, at)));
    from = at;
  }
  return result;
}

/** Wraps the text itself, because terminals disagree on where the cursor is after the last column. */
function layOut({ prompt, text, cursor }: View, columns: number): Layout {
  const layout: Layout = { rows: [], cursorRow: 0, cursorColumn: 0 };
  let offset = 0;
  text.split('\n').forEach((line, index) => {
    let row = { prompt: prompt(index), start: offset, width: visibleWidth(prompt(index)) };
    // The added space stands for the line break, so that the cursor has a cell there.
    for (const character of [...charactersOf(line), ' ']) {
      const width = widthOf(display(character));
      if (row.width + width > columns) {
        layout.rows.push({ ...row, end: offset });
        row = { prompt: '', start: offset, width: 0 };
      }
      if (offset <= cursor) [layout.cursorRow, layout.cursorColumn] = [layout.rows.length, row.width];
      row.width += width;
      offset += character.length;
    }
    layout.rows.push({ ...row, end: offset - 1, width: row.width - 1 });
  });
  return layout;
}

function cursorUp(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : '';
}

/**
 * Writes a row, and makes the terminal take the next for its continuation. On a resize xterm.js, as in VS Code, moves
 * the cursor off its text if a line under it is rewrapped, and it leaves alone only the line that has the cursor.
 */
function continued(row: string, columns: number): string {
  const lastColumn = `\x1b[${columns}G`;
  return `${lastColumn}  \r\x1b[X\x1b[A${lastColumn}\x1b[X\r${row}\r\x1b[B`;
}

/** Draws the statement that is being edited, in place. */
export class Screen {
  readonly #output: NodeJS.WriteStream;
  /** The widths of the drawn rows above the cursor, then the cursor's column: enough to find the top after a resize. */
  #drawn: { above: number[]; column: number } | undefined;

  constructor(output: NodeJS.WriteStream) {
    this.#output = output;
  }

  draw(view: View): void {
    const { columns, rows: screenRows } = sizeOf(this.#output);
    const { rows, cursorRow, cursorColumn } = layOut(view, columns);
    // Rows that scroll away cannot be redrawn, so a tall statement shows only the part around the cursor.
    const footer = view.footer.slice(0, screenRows - 1);
    const height = screenRows - footer.length;
    const top = Math.max(0, Math.min(cursorRow - Math.floor(height / 2), rows.length - height));
    const textOf = (row: Row): string => {
      const room = columns - row.width - 1;
      const hint = row === rows.at(-1) && room > 1 ? view.hint?.paint(truncate(display(view.hint.text), room)) : '';
      return row.prompt + painted(view, row.start, row.end) + (hint ?? '');
    };
    const visible = [...rows.slice(top, top + height).map(textOf), ...footer];
    const body = visible.map((row, index) => {
      if (index === visible.length - 1) return row;
      return index < cursorRow - top ? `${row}\n` : continued(row, columns);
    });
    const toCursor = `${cursorUp(visible.length - 1 - (cursorRow - top))}\x1b[${cursorColumn + 1}G`;
    this.#output.write(`${this.#drawn ? this.#erase() : BRACKETED_PASTE.on}${body.join('')}${toCursor}`);
    this.#drawn = { above: rows.slice(top, cursorRow).map(({ width }) => width), column: cursorColumn };
  }

  /** A cursor beyond the new width was wrapped with its row, or else only pushed to the edge. The terminal knows which. */
  async noteResize(askColumn: () => Promise<number | undefined>): Promise<void> {
    const drawn = this.#drawn;
    const { columns } = sizeOf(this.#output);
    if (drawn && drawn.column >= columns && (await askColumn()) !== drawn.column % columns) drawn.column = 0;
  }

  /** Leaves the whole text on the screen, wrapped by the terminal so that it can be copied, and moves below it. */
  finish(view: View, suffix = ''): void {
    let start = 0;
    const lines = view.text.split('\n').map((line, index) => {
      const shown = view.prompt(index) + painted(view, start, start + line.length);
      start += line.length + 1;
      return shown;
    });
    this.#output.write(`${this.#erase()}${BRACKETED_PASTE.off}${lines.join('\n')}${suffix}\n`);
    this.#drawn = undefined;
  }

  clear(): void {
    this.#output.write('\x1b[H\x1b[2J');
    this.#drawn = undefined;
  }

  #erase(): string {
    if (!this.#drawn) return '';
    const { columns } = sizeOf(this.#output);
    const { above, column } = this.#drawn;
    const rowsAbove = above.reduce((sum, width) => sum + Math.max(1, Math.ceil(width / columns)), 0);
    return `\r${cursorUp(rowsAbove + Math.floor(column / columns))}${ERASE_BELOW}`;
  }
}
