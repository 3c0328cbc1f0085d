import { partsOf } from '../../../engine/routing/script.js';
import { FusionError, hasCode } from '../../../errors/fusion-error.js';
import { nearMiss } from '../../../sql/near-miss.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { countLineBreaks } from '../../../sql/text.js';
import { echoStatement } from '../../output/commentary.js';
import { describeFailure, PARSE_ERROR } from '../../output/error-report.js';
import { note, warn } from '../../output/messages.js';
import { colorsFor, wrapWidthOf } from '../../output/text.js';
import { transcript } from '../../output/transcript.js';
import { isValidUtf8, UTF8 } from '../backend/charsets.js';
import { declaresCharset } from '../backend/session-changes.js';
import { backslashError, findLocalCommand } from '../local-commands.js';
import type { Shell } from '../shell.js';
import { type ScriptLines, utf8Error } from './decoding.js';
import { readScriptFile } from './script-file.js';
import { createSplitter } from './shell-splitter.js';
import { type ScriptSplitter, type ScriptStatement, strayBackslash } from './splitter.js';

const MAX_SOURCE_DEPTH = 16;

/** As the reason for aborting a script, this ends it without a word. */
export const OUTPUT_CLOSED = new FusionError('FUSION_CANCELLED', 'The output was closed.');

export interface ScriptOptions {
  signal: AbortSignal;
  /** The file to name in errors. */
  name?: string;
  /** Entered at the prompt, where errors need no line and the delimiter carries over. */
  typed?: { delimiter: string };
  /** For a round of `watch`, which has no pager and none of the commands that must be typed. */
  isRepeated?: boolean;
  depth?: number;
  /** Whether the script that sourced this one had named its character set. */
  isDeclared?: boolean;
}

/** Runs statements in order and reports their errors. It stops at the first one, unless --force is given. */
export class Script {
  readonly #shell: Shell;
  readonly #options: ScriptOptions;
  readonly #splitter: ScriptSplitter;
  #failed = false;
  #isBytes = false;
  #isDeclared: boolean;
  /** A dump opens with `\-`, so that nothing in it can reach this machine's files. */
  #isConfined = false;

  constructor(shell: Shell, options: ScriptOptions) {
    this.#shell = shell;
    this.#options = options;
    this.#isDeclared = options.isDeclared ?? shell.parts.flags.sendsAnyBytes === true;
    const decode = (written: string): string => this.#decode(written);
    this.#splitter = createSplitter(shell, { delimiter: options.typed?.delimiter, findsAmbiguity: true, decode });
  }

  get delimiter(): string {
    return this.#splitter.delimiter;
  }

  /** Whether every statement succeeded. */
  async run(pieces: AsyncIterable<ScriptLines> | Iterable<ScriptLines>): Promise<boolean> {
    try {
      for await (const { text, isBytes } of pieces) {
        this.#isBytes = isBytes;
        this.#splitter.push(text);
        if (!(await this.#drain())) return !this.#failed;
      }
      this.#splitter.end();
      await this.#drain();
    } catch (error) {
      if (!this.#options.signal.aborted) await this.#report(error);
    }
    return !this.#failed;
  }

  runFile(path: string): Promise<boolean> {
    return this.run(readScriptFile(path, this.#shell, !this.#mustBeUtf8));
  }

  get #mustBeUtf8(): boolean {
    return !this.#isDeclared && this.#shell.sqlMode.charset.isUtf8;
  }

  #decode(written: string): string {
    return this.#isBytes ? this.#shell.sqlMode.charset.decode(written) : written;
  }

  #mode(): SqlMode {
    const { sqlMode } = this.#shell;
    return { ...sqlMode.known(), doubleBytes: this.#isBytes ? sqlMode.charset.doubleBytes : undefined };
  }

  /** Whether to go on. */
  async #drain(): Promise<boolean> {
    const { flags, database } = this.#shell.parts;
    const { signal, typed } = this.#options;
    for (let statement = await this.#take(); statement && !signal.aborted; statement = await this.#take()) {
      this.#checkEncoding(statement);
      let current = statement;
      try {
        for await (current of this.#partsOf(statement)) await this.#execute(current);
      } catch (error) {
        await this.#report(error, current);
        // Not even --force goes on in a session that has lost its transaction and variables.
        if (hasCode(error, 'FUSION_CONNECTION_ERROR') && database?.link.lost) break;
      }
      if (this.#shell.finished) return false;
      if (this.#failed && !flags.force) break;
    }
    const stopped = signal.aborted || (this.#failed && (!flags.force || database?.link.lost === true));
    if (stopped && typed && (this.#splitter.take() || this.#splitter.ambiguity))
      note('The statements after it were not run.');
    return !stopped;
  }

  async #take(): Promise<ScriptStatement | undefined> {
    const { sqlMode } = this.#shell;
    const splitter = this.#splitter;
    for (;;) {
      splitter.mode = this.#mode();
      const statement = splitter.take();
      if (splitter.ambiguity === undefined) return statement;
      await sqlMode.settle(splitter.ambiguity, this.#options.signal);
    }
  }

  /** Not even --force goes on in a script of an unknown encoding. */
  #checkEncoding({ sql, line }: ScriptStatement): void {
    if (!this.#isBytes || this.#isDeclared) return;
    this.#isDeclared = declaresCharset(sql, this.#splitter.mode);
    const error = this.#mustBeUtf8 && utf8Error(sql, line, this.#options.name ?? 'standard input');
    if (error) throw error;
  }

  /** Under another delimiter there may be several statements in one. The server gets all but the Fusion commands. */
  async *#partsOf(statement: ScriptStatement): AsyncGenerator<ScriptStatement> {
    const { sql } = statement;
    if (this.delimiter === ';' || !sql.includes(';')) return yield statement;
    const { parts, sqlMode } = this.#shell;
    const source = { known: () => this.#mode(), ask: sqlMode.asker(this.#options.signal) };
    for await (const { start, end, claimed } of partsOf(sql, (text, from) => parts.fusion.claims(text, from), source)) {
      if (claimed) await sqlMode.learnQuotes();
      yield { ...statement, sql: sql.slice(start, end), line: statement.line + countLineBreaks(sql, 0, start) };
    }
  }

  async #execute({ sql: written, comments = '', terminator }: ScriptStatement): Promise<void> {
    const shell = this.#shell;
    const { signal, isRepeated } = this.#options;
    const isEntered = this.#options.typed !== undefined;
    const typed = isEntered && !isRepeated;
    const vertical = terminator === '\\G';
    const sql = this.#decode(written);
    if (sql.startsWith('\\-')) {
      this.#isConfined = true;
      return;
    }
    const isFusion = shell.parts.fusion.claims(sql);
    const local = isFusion ? undefined : findLocalCommand(sql);
    if (transcript.isOpen) {
      const secret = await shell.findSecret(sql);
      // The rounds of a watch are written one by one, each with its secrets masked.
      const isShown = isEntered && local?.command.names[0] !== 'watch';
      transcript.begin(isShown ? { prompt: `${shell.place}> `, sql, terminator } : undefined, secret?.offset);
    }
    if (local?.command.typedOnly && !typed) {
      throw new FusionError(
        'FUSION_NOT_SUPPORTED',
        `${local.command.names[0]} runs only when it is typed at the prompt.`,
      );
    }
    if (local) {
      const source = (path: string): Promise<void> => this.#source(path);
      return local.command.run(local.argument, { shell, signal, typed, vertical, source, repeat: this.#repeat });
    }
    const stray = isEntered && !isFusion ? strayBackslash(sql, shell.sqlMode.known()) : undefined;
    if (stray !== undefined) throw backslashError(stray);

    if (isFusion && this.#isBytes) shell.sqlMode.charset.checkCommand(written);
    const bytes = this.#isBytes ? comments + written : undefined;
    if (shell.parts.flags.verbose) {
      const secret = await shell.findSecret(sql);
      await echoStatement({ sql, bytes, secretOffset: secret?.offset }, shell.format);
    }
    if (!isFusion) await this.#refuseSecrets(sql);
    const text = isFusion ? sql : this.#decode(comments) + sql;
    await shell.execute(text, signal, { bytes, vertical, paged: typed, asks: isEntered });
  }

  /** The engine gives the refusal. A lone SELECT is searched too, because its `;` is easily forgotten. */
  async #refuseSecrets(sql: string): Promise<void> {
    const { fusion } = this.#shell.parts;
    const mode = this.#shell.sqlMode.known();
    if (fusion.hidesSecret(sql, mode)) await (await fusion.session()).run(sql, {}, mode);
  }

  readonly #repeat = async (text: string): Promise<boolean> => {
    const script = new Script(this.#shell, {
      ...this.#options,
      typed: { delimiter: this.delimiter },
      isRepeated: true,
    });
    const succeeded = await script.run([{ text: `${text}\n`, isBytes: false }]);
    this.#failed ||= !succeeded;
    return succeeded && !this.#shell.finished;
  };

  async #source(given: string): Promise<void> {
    const { signal, depth = 0 } = this.#options;
    if (this.#isConfined) {
      throw new FusionError('FUSION_NOT_SUPPORTED', 'This script has forbidden itself, with \\-, to read other files.');
    }
    if (depth >= MAX_SOURCE_DEPTH) {
      throw new FusionError('FUSION_LIMIT_EXCEEDED', `Scripts may source each other only ${MAX_SOURCE_DEPTH} deep.`);
    }
    // A file's name is not in the session's character set.
    const bytes = this.#isBytes ? this.#shell.sqlMode.charset.encode(given) : undefined;
    const path = bytes !== undefined && isValidUtf8(bytes) ? UTF8.decode(bytes) : given;
    const script = new Script(this.#shell, { signal, name: path, depth: depth + 1, isDeclared: this.#isDeclared });
    if (!(await script.runFile(path))) this.#failed = true;
  }

  async #report(error: unknown, statement?: ScriptStatement): Promise<void> {
    this.#failed = true;
    const { signal, name, typed } = this.#options;
    if (signal.reason === OUTPUT_CLOSED) return;
    if (typed && hasCode(error, 'FUSION_CANCELLED')) {
      warn(error.message);
      return;
    }
    const sql = this.#decode(statement?.sql ?? '');
    const isUnknown = hasCode(error, 'FUSION_NO_DATABASE') || (error as { errno?: number }).errno === PARSE_ERROR;
    const { fusion } = this.#shell.parts;
    const keys = isUnknown && !fusion.claims(sql) ? (await this.#shell.handlers()).map(({ command }) => command) : [];
    const secretOffset = isUnknown ? (await this.#shell.findSecret(sql))?.offset : undefined;
    const line = typed ? undefined : statement?.line;
    const failure = { error, sql, line, script: name, suggestion: nearMiss(sql, keys), secretOffset };
    const report = describeFailure(failure, colorsFor(process.stderr), wrapWidthOf(process.stderr));
    transcript.copyOutput(report);
    process.stderr.write(report);
  }
}
