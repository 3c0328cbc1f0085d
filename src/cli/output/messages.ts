import { colorsFor, escapeControls } from './text.js';

// Standard output holds results only. Everything that is said about them goes to standard error.

export function note(message: string): void {
  process.stderr.write(`${colorsFor(process.stderr).dim(escapeControls(message))}\n`);
}

export function warn(message: string): void {
  process.stderr.write(`${colorsFor(process.stderr).yellow(escapeControls(message))}\n`);
}
