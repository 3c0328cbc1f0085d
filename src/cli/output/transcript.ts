import { appendFileSync, closeSync, openSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { expandHome, fileError } from '../files.js';
import { escapeControls } from './text.js';

const OWNER_ONLY = 0o600;
const WITHHELD = '(Output left out: it could repeat a secret of the statement.)\n';

interface Entered {
  prompt: string;
  sql: string;
  terminator: string;
}

/** The file that `tee` writes. */
class Transcript {
  #file: { path: string; descriptor: number; onFailure(message: string): void } | undefined;
  /** A statement's secret comes back in a column's heading, a warning or an error. This is written in their place. */
  #standIn: string | undefined;

  get isOpen(): boolean {
    return this.#file !== undefined;
  }

  open(path: string, { overwrite, onFailure }: { overwrite: boolean; onFailure(message: string): void }): void {
    let descriptor: number;
    try {
      descriptor = openSync(expandHome(path), overwrite ? 'w' : 'a', OWNER_ONLY);
    } catch (cause) {
      throw fileError('write', path, cause);
    }
    this.close();
    this.#file = { path, descriptor, onFailure };
  }

  close(): void {
    const file = this.#file;
    [this.#file, this.#standIn] = [undefined, undefined];
    if (file) closeSync(file.descriptor);
  }

  /** To be told of every statement. Only one that was entered at the prompt is written. */
  begin(entered: Entered | undefined, secretOffset: number | undefined): void {
    this.#standIn = secretOffset === undefined ? undefined : WITHHELD;
    if (!entered) return;
    const { prompt, sql, terminator } = entered;
    const shown = secretOffset === undefined ? sql : `${sql.slice(0, secretOffset).trimEnd()} ***`;
    this.#write(escapeControls(`${prompt}${shown.replaceAll('\t', '    ')}${terminator.trim()}\n`));
  }

  copyOutput(text: string, isBytes = false): void {
    if (!this.#file) return;
    if (this.#standIn === undefined)
      this.#write(isBytes ? Buffer.from(text, 'latin1') : stripVTControlCharacters(text));
    else this.#write(this.#standIn);
    this.#standIn &&= '';
  }

  /** For the shell's own words, such as a row count. */
  copyNote(text: string): void {
    this.#write(text);
  }

  #write(data: string | Buffer): void {
    const file = this.#file;
    try {
      if (file) appendFileSync(file.descriptor, data);
    } catch (cause) {
      this.close();
      file?.onFailure(`${fileError('write', file.path, cause).message} tee is now off.`);
    }
  }
}

/** One for the process, as the streams that it copies are. */
export const transcript = new Transcript();
