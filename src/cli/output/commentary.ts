// What -v and --show-warnings put among the results. In csv, tsv and JSON it would be taken for data.
import { maskFrom } from '../../sql/secret-words.js';
import { type ByteText, UTF8 } from '../shell/backend/charsets.js';
import type { ShellConnection } from '../shell/backend/shell-connection.js';
import type { Layout } from './formats.js';
import { printsBytes, writeOutput } from './printer.js';
import { escapeControls } from './text.js';

const RULE = '-'.repeat(14);

async function comment(text: string, format: Layout): Promise<void> {
  if (printsBytes(format)) await writeOutput(text, true);
  else if (['table', 'vertical', 'batch'].includes(format)) await writeOutput(escapeControls(text));
  else process.stderr.write(escapeControls(text));
}

export function echoStatement(
  { sql, bytes, secretOffset }: { sql: string; bytes?: ByteText; secretOffset?: number },
  format: Layout,
): Promise<void> {
  const shown = maskFrom(sql, secretOffset);
  const text = printsBytes(format) ? (shown === sql && bytes) || UTF8.encode(shown) : shown;
  return comment(`${RULE}\n${text}\n${RULE}\n\n`, format);
}

export async function printWarnings(database: ShellConnection, format: Layout, signal: AbortSignal): Promise<void> {
  const lines: string[] = [];
  await database.stream(
    { sql: 'SHOW WARNINGS' },
    {
      takesBytes: printsBytes(format),
      warningCount: 0,
      columns() {},
      ok() {},
      rows(rows) {
        for (const [level, code, message] of rows)
          lines.push(`${level?.text} (Code ${code?.text}): ${message?.text}\n`);
      },
    },
    signal,
  );
  await comment(lines.join(''), format);
}
