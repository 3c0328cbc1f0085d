import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { FusionError } from '../../../errors/fusion-error.js';
import { sizeOf, visibleWidth } from '../../output/text.js';
import { readTextFile } from '../script/script-file.js';

/** The row count and the next prompt must fit under a result. */
const RESERVED_ROWS = 2;
/** What a POSIX shell exits with when it cannot run the program. */
const NOT_RUNNABLE = [126, 127];

export function overflowsScreen(chunks: string[]): boolean {
  const { columns, rows } = sizeOf(process.stdout);
  let room = rows - RESERVED_ROWS;
  for (const chunk of chunks) {
    for (const [line] of chunk.matchAll(/[^\n]*\n/g)) {
      room -= Math.max(1, Math.ceil(visibleWidth(line.slice(0, -1)) / columns));
      if (room < 0) return true;
    }
  }
  return false;
}

/** False if the pager could not be started, so that the caller can print the text instead. */
export async function runPager(command: string, chunks: string[]): Promise<boolean> {
  // less shows colour with R, and leaves the text on the screen with X.
  const env = { ...process.env, LESS: `${process.env.LESS ?? '-FX'} -R` };
  const pager = spawn(command, { shell: true, stdio: ['pipe', 'inherit', 'inherit'], env });
  // Leaving the pager before the end breaks the pipe, which is no failure.
  Readable.from(chunks).pipe(pager.stdin.on('error', () => {}));
  const [code] = await once(pager, 'exit');
  return !NOT_RUNNABLE.includes(code);
}

export async function runProgram(command: string): Promise<void> {
  const [code, signal] = await once(spawn(command, { shell: true, stdio: 'inherit' }), 'exit');
  if (code !== 0) throw new FusionError('FUSION_CANCELLED', `The command ended with ${signal ?? `status ${code}`}.`);
}

export async function editInEditor(text: string): Promise<string> {
  const editor = process.env.VISUAL || process.env.EDITOR || (process.platform === 'win32' ? 'notepad' : 'vi');
  const folder = await mkdtemp(join(tmpdir(), 'fusion-sql-'));
  const file = join(folder, 'statement.sql');
  try {
    await writeFile(file, `${text}\n`, { mode: 0o600 });
    const variable = process.platform === 'win32' ? '%FUSION_SQL_FILE%' : '$FUSION_SQL_FILE';
    const env = { ...process.env, FUSION_SQL_FILE: file };
    const [code, signal] = await once(spawn(`${editor} "${variable}"`, { shell: true, stdio: 'inherit', env }), 'exit');
    if (code !== 0) {
      throw new FusionError('FUSION_CANCELLED', `The editor (${editor}) ended with ${signal ?? `status ${code}`}.`);
    }
    return (await readTextFile(file)).trim();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
