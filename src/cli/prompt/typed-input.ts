import type { SecretPlace } from '../../commands/secrets.js';
import { createSplitter } from '../script/shell-splitter.js';
import type { Shell } from '../shell.js';

/** Judges the text at the prompt before it is submitted, by trying it on a splitter of its own. */
export class TypedInput {
  delimiter = ';';
  readonly #shell: Shell;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  isComplete(text: string): boolean {
    return this.#leftOpen(text).open === undefined || this.editRequest(text) !== undefined;
  }

  /** For `edit`, or a `\e` at the end, the text to edit: what came before it. */
  editRequest(text: string): string | undefined {
    if (/^\s*edit\s*;?\s*$/i.test(text)) return '';
    const request = /\\e;?\s*$/.exec(text);
    if (!request) return undefined;
    const before = text.slice(0, request.index);
    const { open } = this.#leftOpen(before);
    return open === undefined || open === 'statement' || open === 'block' ? before.trimEnd() : undefined;
  }

  /** Where the statement that is unfinished at the end of this text begins. */
  statementStart(text: string): number {
    // An unfinished word stands for the cursor, so that there is always a statement, and it ends at a known place.
    const probe = `${text}_`;
    const { pending } = this.#leftOpen(probe);
    return pending === '' ? text.lastIndexOf('\n') + 1 : probe.length + 1 - pending.length;
  }

  /** For each statement, and for the comments and abandoned statements between them. */
  secretsIn(text: string): Promise<(SecretPlace | undefined)[]> {
    const { parts, sqlMode } = this.#shell;
    const splitter = createSplitter(this.#shell, { delimiter: this.delimiter });
    const pieces: string[] = [];
    let read = 0;
    splitter.push(text);
    splitter.end();
    try {
      for (let statement = splitter.take(); statement; statement = splitter.take()) {
        pieces.push(text.slice(read, statement.start), statement.sql);
        read = splitter.offset;
      }
    } catch {
      // What cannot be split is judged as one piece.
    }
    return Promise.all([...pieces, text.slice(read)].map((piece) => parts.fusion.findSecret(piece, sqlMode.known())));
  }

  #leftOpen(text: string): { open: string | undefined; pending: string } {
    const splitter = createSplitter(this.#shell, { delimiter: this.delimiter });
    splitter.push(`${text}\n`);
    try {
      while (splitter.take());
      return splitter;
    } catch {
      // Submitting the text is what reports its bad DELIMITER line.
      return { open: undefined, pending: '' };
    }
  }
}
