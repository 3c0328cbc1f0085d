import { charactersOf, escapeControls, sizeOf, visibleWidth, widthOf } from '../output/text.js';

export interface View {
  /** What goes before the line with this index. It may be coloured. */
  prompt(line: number): string;
  text: string;
  cursor: number;
  /** Lines to show under the text, none wider than the terminal. */
  footer: string[];
}

interface Layout {
  rows: string[];
  cursorRow: number;
  cursorColumn: number;
}

const BRACKETED_PASTE = { on: '\x1b[?2004h', off: '\x1b[?2004l' };
/** From the second column, because tmux copies a screen that is erased from its corner into the scrollback. */
const ERASE_BELOW = '\x1b[2G\x1b[J\r\x1b[K';

function display(text: string): string {
  return escapeControls(text.replaceAll('\t', '    '));
}

/** Wraps the text itself, because terminals disagree on where the cursor is after the last column. */
function layOut({ prompt, text, cursor }: View, columns: number): Layout {
  const layout: Layout = { rows: [], cursorRow: 0, cursorColumn: 0 };
  let offset = 0;
  text.split('\n').forEach((line, index) => {
    let row = prompt(index);
    let column = visibleWidth(row);
    for (const character of [...charactersOf(line), ' ']) {
      const shown = display(character);
      const width = widthOf(shown);
      if (column + width > columns) {
        layout.rows.push(row);
        [row, column] = ['', 0];
      }
      if (offset <= cursor) [layout.cursorRow, layout.cursorColumn] = [layout.rows.length, column];
      row += shown;
      column += width;
      offset += character.length;
    }
    // The added space stood for the line break, so that the cursor had a cell there.
    layout.rows.push(row.slice(0, -1));
  });
  return layout;
}

function cursorUp(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : '';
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
    const size = sizeOf(this.#output);
    const { rows, cursorRow, cursorColumn } = layOut(view, size.columns);
    // Rows that scroll away cannot be redrawn, so a tall statement shows only the part around the cursor.
    const footer = view.footer.slice(0, size.rows - 1);
    const height = size.rows - footer.length;
    const top = Math.max(0, Math.min(cursorRow - Math.floor(height / 2), rows.length - height));
    const visible = [...rows.slice(top, top + height), ...footer];
    const toCursor = `${cursorUp(visible.length - 1 - (cursorRow - top))}\x1b[${cursorColumn + 1}G`;
    this.#output.write(`${this.#drawn ? this.#erase() : BRACKETED_PASTE.on}${visible.join('\n')}${toCursor}`);
    this.#drawn = { above: rows.slice(top, cursorRow).map(visibleWidth), column: cursorColumn };
  }

  /** Leaves the whole text on the screen, wrapped by the terminal so that it can be copied, and moves below it. */
  finish({ prompt, text }: View, suffix = ''): void {
    const lines = text.split('\n').map((line, index) => prompt(index) + display(line));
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
