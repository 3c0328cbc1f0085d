import { stripVTControlCharacters } from 'node:util';
import picocolors from 'picocolors';
import { stringWidth } from '../lazy-packages.js';

export type Colors = ReturnType<typeof picocolors.createColors>;

/** Control characters, and the invisible ones that break lines or reorder the text around them. Not the line feed. */
export const UNSAFE_CHARACTERS = /[^\P{Cc}\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const NAMED_ESCAPES: Record<string, string> = { '\0': '\\0', '\t': '\\t', '\r': '\\r' };

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Spells out what a terminal would obey. Line feeds stay, for the caller to lay out. */
export function escapeControls(text: string): string {
  return text.replace(
    UNSAFE_CHARACTERS,
    (character) => NAMED_ESCAPES[character] ?? unicodeEscape(character).replace('u00', 'x'),
  );
}

export function escapeToOneLine(text: string): string {
  return escapeControls(text).replaceAll('\n', '\\n');
}

/** The terminal columns that one line of uncoloured text takes. */
export function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth().default(text, { countAnsiEscapeCodes: true });
}

export function visibleWidth(coloured: string): number {
  return widthOf(stripVTControlCharacters(coloured));
}

export function padding(text: string, width: number): string {
  return ' '.repeat(Math.max(0, width - widthOf(text)));
}

let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for single characters: an accented letter or a flag is one. */
export function charactersOf(text: string): string[] {
  if (/^[\t-~]*$/.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function truncate(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  for (const character of charactersOf(text)) {
    if (widthOf(kept + character) >= width) break;
    kept += character;
  }
  return `${kept}…`;
}

/** Whether the stream is a terminal that moves its cursor and shows colour. */
export function isCapableTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

export function colorsFor(stream: NodeJS.WriteStream): Colors {
  return picocolors.createColors(isCapableTerminal(stream) && !process.env.NO_COLOR);
}

/** A terminal that was never given a size reports 0. */
export function sizeOf(stream: NodeJS.WriteStream): { columns: number; rows: number } {
  return { columns: stream.columns || 80, rows: stream.rows || 24 };
}

/** Messages are wrapped for people, and stay on one line for logs. */
export function wrapWidthOf(stream: NodeJS.WriteStream): number {
  return stream.isTTY ? sizeOf(stream).columns : Number.POSITIVE_INFINITY;
}

export function countOf(count: number, noun: string): string {
  // toLocaleString would load the locale data, which takes longer than most statements.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds === 0) return `${Math.floor(milliseconds)} ms`;
  if (seconds < 60) return `${(milliseconds / 1000).toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
