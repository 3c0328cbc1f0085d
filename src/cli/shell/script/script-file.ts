import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { FusionError } from '../../../errors/fusion-error.js';
import { countLineBreaks } from '../../../sql/text.js';
import { expandHome, unreadableFile } from '../../files.js';
import { isValidUtf8, UTF8 } from '../backend/charsets.js';
import { declaresCharset } from '../backend/session-changes.js';
import type { Shell } from '../shell.js';
import { readLines, type ScriptLines, utf8Error } from './decoding.js';
import { createSplitter } from './shell-splitter.js';

type Reading = () => AsyncGenerator<ScriptLines>;

/** Whether the script names its character set before any statement that is not UTF-8. */
async function declaresInTime(read: Reading, shell: Shell): Promise<boolean> {
  const splitter = createSplitter(shell);
  for await (const { text } of read()) {
    splitter.push(text);
    if (!text.endsWith('\n')) splitter.end();
    for (let statement = splitter.take(); statement; statement = splitter.take()) {
      if (declaresCharset(statement.sql, splitter.mode)) return true;
      if (!isValidUtf8(statement.sql)) return false;
    }
  }
  return false;
}

async function checkWhole(read: Reading, name: string, shell: Shell, isDeclared: boolean): Promise<void> {
  let line = 1;
  for await (const { text, isBytes } of read()) {
    if (!isBytes) continue;
    if (isDeclared) return;
    const error = utf8Error(text, line, name);
    if (error && (await declaresInTime(read, shell))) return;
    if (error) throw error;
    line += countLineBreaks(text, 0, text.length);
  }
}

/** The lines of a script file. One that cannot be decoded fails before its first line, not halfway through. */
export async function* readScriptFile(path: string, shell: Shell, isDeclared: boolean): AsyncGenerator<ScriptLines> {
  const file = expandHome(path);
  const read: Reading = () => readLines(createReadStream(file), path, shell.parts.flags);
  try {
    if ((await stat(file)).isFile()) await checkWhole(read, path, shell, isDeclared);
    yield* read();
  } catch (error) {
    throw error instanceof FusionError ? error : unreadableFile(path, error);
  }
}

/** A small file that must be Unicode, as text. */
export async function readTextFile(path: string): Promise<string> {
  let whole = '';
  for await (const { text, isBytes } of readLines(createReadStream(path), path)) {
    const error = isBytes && utf8Error(text, 1 + countLineBreaks(whole, 0, whole.length), path);
    if (error) throw error;
    whole += isBytes ? UTF8.decode(text) : text;
  }
  return whole;
}
