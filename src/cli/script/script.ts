import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { nearMiss } from '../../sql/near-miss.js';
import { findLocalCommand } from '../local-commands.js';
import { describeFailure, PARSE_ERROR } from '../output/error-report.js';
import { note, warn } from '../output/messages.js';
import { colorsFor, wrapWidthOf } from '../output/text.js';
import type { Shell } from '../shell.js';
import { readScriptFile } from './script-file.js';
import { createSplitter } from './shell-splitter.js';
import type { ScriptSplitter, ScriptStatement } from './splitter.js';

const MAX_SOURCE_DEPTH = 16;

/** As the reason for aborting a script, this ends it without a word. */
export const OUTPUT_CLOSED = new FusionError('FUSION_CANCELLED', 'The output was closed.');

export interface ScriptOptions {
  signal: AbortSignal;
  /** The file to name in errors. */
  name?: string;
  /** Entered at the prompt, where errors need no line and the delimiter carries over. */
  typed?: { delimiter: string };
  depth?: number;
}

/** Runs statements in order and reports their errors. It stops at the first one, unless --force is given. */
export class Script {
  readonly #shell: Shell;
  readonly #options: ScriptOptions;
  readonly #splitter: ScriptSplitter;
  #failed = false;

  constructor(shell: Shell, options: ScriptOptions) {
    this.#shell = shell;
    this.#options = options;
    this.#splitter = createSplitter(shell, { delimiter: options.typed?.delimiter, doubts: true });
  }

  get delimiter(): string {
    return this.#splitter.delimiter;
  }

  /** Whether every statement succeeded. */
  async run(batches: AsyncIterable<string[]> | Iterable<string[]>): Promise<boolean> {
    try {
      for await (const lines of batches) {
        if (lines.length > 0) this.#splitter.push(`${lines.join('\n')}\n`);
        if (!(await this.#drain())) return !this.#failed;
      }
      this.#splitter.end();
      await this.#drain();
    } catch (error) {
      if (!this.#options.signal.aborted) await this.#report(error);
    }
    return !this.#failed;
  }

  /** Whether to go on. */
  async #drain(): Promise<boolean> {
    const { flags, database } = this.#shell.parts;
    const { signal, typed } = this.#options;
    for (let statement = await this.#take(); statement && !signal.aborted; statement = await this.#take()) {
      try {
        await this.#execute(statement);
      } catch (error) {
        await this.#report(error, statement);
        // Not even --force goes on in a session that has lost its transaction and variables.
        if (hasCode(error, 'FUSION_CONNECTION_ERROR') && database?.link.lost) break;
      }
      if (this.#shell.finished) return false;
      if (this.#failed && !flags.force) break;
    }
    const stopped = signal.aborted || (this.#failed && (!flags.force || database?.link.lost === true));
    if (stopped && typed && (this.#splitter.take() || this.#splitter.doubt))
      note('The statements after it were not run.');
    return !stopped;
  }

  async #take(): Promise<ScriptStatement | undefined> {
    const { sqlMode } = this.#shell;
    const splitter = this.#splitter;
    for (;;) {
      splitter.mode = sqlMode.known();
      const statement = splitter.take();
      if (splitter.doubt === undefined) return statement;
      await sqlMode.settle(splitter.doubt, this.#options.signal);
    }
  }

  async #execute({ sql, terminator }: ScriptStatement): Promise<void> {
    const shell = this.#shell;
    const { signal } = this.#options;
    const typed = this.#options.typed !== undefined;
    const local = shell.parts.fusion.claims(sql) ? undefined : findLocalCommand(sql);
    if (!local) return shell.execute(sql, signal, { vertical: terminator === '\\G', paged: typed });
    await local.command.run(local.argument, { shell, signal, typed, source: (path) => this.#source(path) });
  }

  async #source(path: string): Promise<void> {
    const { signal, depth = 0 } = this.#options;
    if (depth >= MAX_SOURCE_DEPTH) {
      throw new FusionError('FUSION_LIMIT_EXCEEDED', `Scripts may source each other only ${MAX_SOURCE_DEPTH} deep.`);
    }
    const script = new Script(this.#shell, { signal, name: path, depth: depth + 1 });
    if (!(await script.run(readScriptFile(path, this.#shell.parts.flags.encoding)))) this.#failed = true;
  }

  async #report(error: unknown, statement?: ScriptStatement): Promise<void> {
    this.#failed = true;
    const { signal, name, typed } = this.#options;
    if (signal.reason === OUTPUT_CLOSED) return;
    if (typed && hasCode(error, 'FUSION_CANCELLED')) {
      warn(error.message);
      return;
    }
    const sql = statement?.sql ?? '';
    const isUnknown = hasCode(error, 'FUSION_NO_DATABASE') || (error as { errno?: number }).errno === PARSE_ERROR;
    const { fusion } = this.#shell.parts;
    const keys = isUnknown && !fusion.claims(sql) ? (await fusion.handlers()).map(({ command }) => command) : [];
    const secretOffset = isUnknown ? (await fusion.findSecret(sql, this.#shell.sqlMode.known()))?.offset : undefined;
    const line = typed ? undefined : statement?.line;
    const failure = { error, sql, line, script: name, suggestion: nearMiss(sql, keys), secretOffset };
    process.stderr.write(describeFailure(failure, colorsFor(process.stderr), wrapWidthOf(process.stderr)));
  }
}
