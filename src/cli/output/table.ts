import type { FormatOptions, Formatter, Value } from './formatter.js';
import { type Colors, escapeControls, escapeToOneLine, padding, widthOf } from './text.js';

/** A table is measured and drawn a block at a time, so that a long result never sits in memory. */
const BLOCK_ROWS = 5000;
const BLOCK_CHARACTERS = 16 * 1024 * 1024;
const VECTOR_HEAD = 3;

interface Box {
  lines: string[];
  alignRight?: boolean;
  paint?: (text: string) => string;
}

function abbreviateVector(text: string): string {
  const elements = text.slice(1, -1).split(',');
  if (elements.length <= 2 * VECTOR_HEAD) return `[${elements.join(', ')}]`;
  return `[${elements.slice(0, VECTOR_HEAD).join(', ')}, …, ${elements.at(-1)}] (${elements.length} dimensions)`;
}

function boxOf(value: Value, colors: Colors): Box {
  if (value === null) return { lines: ['NULL'], paint: colors.dim };
  const text = value.kind === 'vector' ? abbreviateVector(value.text) : value.text;
  return { lines: escapeControls(text).split('\n'), alignRight: value.kind === 'number' || value.kind === 'decimal' };
}

export function verticalFormatter(names: string[], { colors }: FormatOptions, rowsBefore = 0): Formatter {
  const labels = names.map(escapeToOneLine);
  const width = Math.max(...labels.map(widthOf));
  const prefixes = labels.map((label) => `${padding(label, width)}${colors.bold(label)}: `);
  const stars = '*'.repeat(27);
  let count = rowsBefore;

  function drawField(value: Value, index: number): string {
    const { lines, paint = String } = boxOf(value, colors);
    return `${prefixes[index]}${paint(lines.join(`\n${' '.repeat(width + 2)}`))}\n`;
  }

  return {
    rows: (rows) =>
      rows.map((row) => `${colors.dim(`${stars} ${++count}. row ${stars}`)}\n${row.map(drawField).join('')}`).join(''),
    end: () => '',
  };
}

export function tableFormatter(names: string[], options: FormatOptions): Formatter {
  const { colors, terminalWidth = Number.POSITIVE_INFINITY } = options;
  const header: Box[] = names.map((name) => ({ lines: [escapeToOneLine(name)], paint: colors.bold }));
  const widths = names.map(() => 0);
  const bar = colors.dim('|');
  let block: Value[][] = [];
  let blockCharacters = 0;
  let rowsDrawn = 0;
  let border: string | undefined;
  let vertical: Formatter | undefined;

  function measure(boxes: Box[]): void {
    boxes.forEach(({ lines }, index) => {
      for (const line of lines) widths[index] = Math.max(widths[index] ?? 0, widthOf(line));
    });
  }

  function drawRow(boxes: Box[]): string {
    const height = Math.max(...boxes.map(({ lines }) => lines.length));
    let text = '';
    for (let depth = 0; depth < height; depth++) {
      const cells = boxes.map(({ lines, alignRight, paint = String }, index) => {
        const line = lines[depth] ?? '';
        const fill = padding(line, widths[index] ?? 0);
        return alignRight ? fill + paint(line) : paint(line) + fill;
      });
      text += `${bar} ${cells.join(` ${bar} `)} ${bar}\n`;
    }
    return text;
  }

  function drawBlock(): string {
    const rows = block;
    block = [];
    blockCharacters = 0;
    if (vertical) return vertical.rows(rows);

    const boxes = rows.map((row) => row.map((value) => boxOf(value, colors)));
    if (options.header) measure(header);
    boxes.forEach(measure);
    const rule = `+${widths.map((width) => '-'.repeat(width + 2)).join('+')}+`;
    const previous = border;
    if (rule.length > terminalWidth) {
      border = undefined;
      vertical = verticalFormatter(names, options, rowsDrawn);
      return (previous ?? '') + vertical.rows(rows);
    }

    rowsDrawn += rows.length;
    border = `${colors.dim(rule)}\n`;
    const heading = `${options.header ? border + drawRow(header) : ''}${rows.length > 0 ? border : ''}`;
    return (border === previous ? '' : heading) + boxes.map(drawRow).join('');
  }

  return {
    rows(rows) {
      for (const row of rows) {
        block.push(row);
        for (const value of row) blockCharacters += value?.text.length ?? 0;
      }
      return block.length >= BLOCK_ROWS || blockCharacters >= BLOCK_CHARACTERS ? drawBlock() : '';
    },
    end() {
      const text = drawBlock();
      return text + (options.header || rowsDrawn > 0 ? (border ?? '') : '');
    },
  };
}
