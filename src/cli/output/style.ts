import type { FormatName, ShellFlags } from '../flags.js';
import type { PrintOptions } from './printer.js';

/** How a result is laid out, given the shell's format and whether the statement ended with `\G`. */
export function resultStyle(
  { silent = 0, vertical, raw = false, skipColumnNames }: ShellFlags,
  format: FormatName | 'batch',
  endsVertical: boolean,
): Pick<PrintOptions, 'format' | 'raw' | 'header'> {
  const header = !skipColumnNames;
  if (format !== 'batch') return { format: endsVertical ? 'vertical' : format, raw, header };
  if (endsVertical || vertical) return { format: 'batch-vertical', raw, header };
  // mysql leaves the names out at the second -s, and counts a pipe as the first.
  const isPiped = !process.stdin.isTTY || !process.stdout.isTTY;
  return { format, raw, header: header && silent + Number(isPiped) < 2 };
}
