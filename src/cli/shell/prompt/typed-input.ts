import { findSecret, type SecretPlace } from '../../../built-ins/secrets.js';
import { hasFact } from '../../../engine/define/guessed-facts.js';
import type { Registry } from '../../../engine/define/registry.js';
import { FORM_SYNTAX } from '../../../engine/routing/forms.js';
import { IN_COMMAND, IN_FORM } from '../../../sql/lexer.js';
import type { Colors } from '../../output/text.js';
import { findLocalCommand } from '../local-commands.js';
import { createSplitter } from '../script/shell-splitter.js';
import { strayBackslash } from '../script/splitter.js';
import type { Shell } from '../shell.js';
import { readWatch } from '../watch.js';
import { highlight, type Stretch } from './highlight.js';
import type { Paint } from './screen.js';

/** Judges the text at the prompt before it is submitted, by trying it on a splitter of its own. */
export class TypedInput {
  delimiter = ';';
  readonly #shell: Shell;
  #registry: Registry | undefined;
  /** A form may hold any command. */
  #everySyntax = '';

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  /** Loads the commands, so that nothing here has to wait while keys are typed. */
  async prepare(): Promise<void> {
    this.#registry = (await this.#shell.parts.fusion.session()).registry;
    this.#everySyntax = [...Object.values(FORM_SYNTAX), ...this.#registry.handlers.map(({ syntax }) => syntax)].join(
      ' ',
    );
  }

  isComplete(text: string): boolean {
    const { open, pending } = this.#leftOpen(text);
    if (open === undefined || this.editRequest(text) !== undefined) return true;
    // Submitting a mistyped backslash command is what reports it.
    const { parts, sqlMode } = this.#shell;
    return strayBackslash(pending, sqlMode.known(), parts.fusion.claims(pending) ? IN_FORM : {}) !== undefined;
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
  secretsIn(text: string): (SecretPlace | undefined)[] {
    const mode = this.#shell.sqlMode.known();
    return this.#stretchesOf(text).map((stretch) => findSecret(stretch.text, mode, this.#registry));
  }

  highlight(text: string, colors: Colors): (Paint | undefined)[] {
    return highlight(this.#stretchesOf(text), this.#shell.sqlMode.known(), colors);
  }

  /** Whether it is sure to leave the names of tables, workspaces and files as they are. */
  onlyReads(text: string): boolean {
    return this.#stretchesOf(text).every(({ text }) => {
      const handler = this.#registry?.match(text);
      if (handler) return hasFact(handler, 'readOnly');
      return /^\s*(?:(?:SELECT|SHOW|DESC|DESCRIBE|HELP)\b|\\(?:l|dt)|(?:;|\\g)?\s*$)/i.test(text);
    });
  }

  /** The statements, and what lies between them. */
  #stretchesOf(text: string, offset = 0): Stretch[] {
    const splitter = createSplitter(this.#shell, { delimiter: this.delimiter });
    const stretches: Stretch[] = [];
    let read = 0;
    splitter.push(text);
    splitter.end();
    try {
      for (let statement = splitter.take(); statement; statement = splitter.take()) {
        const { start, sql } = statement;
        // A command in a versioned comment comes without its wrapping.
        if (!text.startsWith(sql, start)) continue;
        stretches.push({ start: offset + read, text: text.slice(read, start) }, ...this.#classify(sql, offset + start));
        read = start + sql.length;
      }
    } catch {
      // What cannot be split is one stretch.
    }
    return [...stretches, { start: offset + read, text: text.slice(read) }];
  }

  #classify(text: string, start: number): Stretch[] {
    if (this.#shell.parts.fusion.claims(text)) {
      const isForm = this.#registry?.formOf(text) !== undefined;
      const syntax = isForm ? this.#everySyntax : (this.#registry?.route(text)?.handler.syntax ?? '');
      const keywords = new Set(syntax.match(/\b[A-Z_]{2,}\b/g));
      return [{ start, text, command: { options: isForm ? IN_FORM : IN_COMMAND, keywords } }];
    }
    const local = findLocalCommand(text);
    if (!local) return [{ start, text }];
    const nameLength = local.command.names.length > 0 ? text.search(/\s|(?<=^\\!)|;?$/) : 0;
    const watched = local.command.names[0] === 'watch' ? readWatch(local.argument).text : '';
    if (watched === '' || /^watch\b/i.test(watched)) return [{ start, text, nameLength }];
    const at = text.lastIndexOf(watched);
    return [{ start, text: text.slice(0, at), nameLength }, ...this.#stretchesOf(text.slice(at), start + at)];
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
