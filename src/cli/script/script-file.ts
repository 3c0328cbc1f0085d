import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { FusionError } from '../../errors/fusion-error.js';
import { decodeLines } from './decoding.js';

export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, homedir);
}

/** The lines of a script file. One that cannot be decoded fails before its first line, not halfway through. */
export async function* readScriptFile(path: string, encoding: string | undefined): AsyncGenerator<string[]> {
  const file = expandHome(path);
  const read = (): AsyncGenerator<string[]> => decodeLines(createReadStream(file), path, encoding);
  try {
    if ((await stat(file)).isFile()) for await (const _ of read());
    yield* read();
  } catch (error) {
    if (error instanceof FusionError) throw error;
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    const reason = getSystemErrorMap().get(errno)?.[1] ?? message;
    throw new FusionError('FUSION_LOCAL_FILE_ERROR', `Cannot read ${path}: ${reason}.`, { cause: error });
  }
}
