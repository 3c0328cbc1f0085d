import { padding, visibleWidth } from './text.js';

function fill(lead: string, indent: string, pieces: string[], width: number): string {
  let filled = lead;
  let column = visibleWidth(lead);
  pieces.forEach((piece, index) => {
    const pieceWidth = visibleWidth(piece);
    if (index > 0) {
      const fits = column + 1 + pieceWidth <= width;
      filled += fits ? ' ' : `\n${indent}`;
      column = fits ? column + 1 : indent.length;
    }
    filled += piece;
    column += pieceWidth;
  });
  return filled;
}

/** Breaks one line of prose at spaces. The lines after the first are indented as far as `lead` reaches. */
export function wrap(lead: string, text: string, width: number): string {
  return fill(lead, padding('', visibleWidth(lead)), text.split(' '), width);
}

export function wrapLines(text: string, width: number): string {
  return text.replace(/.+/g, (line) => wrap('', line, width));
}

/** Breaks lines of syntax before a clause where it can, and indents what follows. */
export function wrapCode(code: string, width: number): string {
  return code.replace(/^( *)(.+)/gm, (_, lead: string, line: string) => {
    const indent = `${lead}    `;
    const pieces = line
      .split(/ (?=[[{])/)
      .flatMap((clause) => (indent.length + visibleWidth(clause) > width ? clause.split(' ') : clause));
    return fill(lead, indent, pieces, width);
  });
}
