import { messageOf } from '../../../errors/fusion-error.js';
import { stopWaitingForReplacements } from '../../../management/consistency/replacements.js';
import { note, warn } from '../../output/messages.js';
import { writeOutput } from '../../output/printer.js';
import {
  colorsFor,
  escapeToOneLine,
  isCapableTerminal,
  padding,
  sizeOf,
  truncate,
  widthOf,
} from '../../output/text.js';
import { transcript } from '../../output/transcript.js';
import { exitCodeOf, explainWait, onSignals } from '../../signals.js';
import { Completer } from '../completion/completer.js';
import { LiveNames } from '../completion/live-names.js';
import { Script } from '../script/script.js';
import { cancellation, type Shell } from '../shell.js';
import { History, historyPath } from './history.js';
import { Keyboard } from './keyboard.js';
import { LineEditor } from './line-editor.js';
import { editInEditor, overflowsScreen, runPager, runProgram } from './programs.js';
import { confirm, readPlainLine } from './questions.js';
import { TypedInput } from './typed-input.js';

/** The interactive loop. */
export class Prompt {
  readonly #shell: Shell;
  readonly #keyboard = new Keyboard(process.stdin);
  readonly #output = process.stdout.isTTY ? process.stdout : process.stderr;
  readonly #history = new History(historyPath(), warn, (entry) => this.#input.secretsIn(entry));
  readonly #input: TypedInput;
  readonly #names: LiveNames;
  #running: AbortController | undefined;
  #exitCode = 0;

  constructor(shell: Shell) {
    this.#shell = shell;
    this.#input = new TypedInput(shell);
    this.#names = new LiveNames(shell);
    shell.attendant = {
      runProgram: (command) => this.#keyboard.lend(() => runProgram(command)),
      confirm: (warning, sql) => confirm(this.#keyboard, warning, sql),
      page: process.stdout.isTTY ? (chunks) => this.#page(chunks) : undefined,
    };
    shell.summarizes = true;
    if (shell.parts.database) shell.parts.database.onReconnect = warn;
  }

  /** Gives the exit code. */
  async run(): Promise<number> {
    const { version, database } = this.#shell.parts;
    const restoreSignals = onSignals((signal) => (signal === 'SIGINT' ? this.#interrupt() : this.#stop(signal)));
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => this.#stop('SIGHUP'));
    note(`fusion-sql ${version}. Type help for help, and Tab to complete.`);
    if (!database) note('No database is configured, so only Fusion commands run.');

    try {
      await this.#input.prepare();
      let draft = '';
      let previous = this.#history.entries.at(-1) ?? '';
      while (!this.#shell.finished) {
        const text = await this.#read(draft);
        if (text === undefined) break;
        const toEdit = this.#input.editRequest(text);
        draft = toEdit === undefined ? '' : await this.#edit(toEdit || previous);
        if (toEdit !== undefined || text.trim() === '') continue;
        previous = text.trim();
        this.#history.add(previous);
        await this.#submit(text);
        if (!this.#input.onlyReads(text)) this.#names.forget();
      }
    } finally {
      this.#names.close();
      transcript.close();
      this.#keyboard.close();
      restoreSignals();
    }
    return this.#exitCode;
  }

  async #read(initialText: string): Promise<string | undefined> {
    const prompt = this.#prompts();
    if (!isCapableTerminal(this.#output)) return this.#readPlainly(initialText, prompt);
    const completer = new Completer({
      shell: this.#shell,
      handlers: await this.#shell.handlers(),
      names: this.#names,
      statementStart: (text) => this.#input.statementStart(text),
    });
    const colors = colorsFor(this.#output);
    this.#names.startInput();
    return new LineEditor({
      keyboard: this.#keyboard,
      output: this.#output,
      history: this.#history,
      completer,
      initialText,
      prompt,
      isComplete: (text) => this.#input.isComplete(text),
      highlight: (text) => this.#input.highlight(text, colors),
    }).read();
  }

  async #readPlainly(initialText: string, prompt: (line: number) => string): Promise<string | undefined> {
    const lines = initialText ? [initialText] : [];
    if (initialText) note(initialText);
    do {
      const line = await readPlainLine(this.#keyboard, prompt(lines.length));
      if (line === undefined) return lines.length > 0 ? '' : undefined;
      lines.push(line);
    } while (!this.#input.isComplete(lines.join('\n')));
    return lines.join('\n');
  }

  /** `workspace/database> `, with a `*` during a transaction, and under it an arrow for each further line. */
  #prompts(): (line: number) => string {
    const { place, parts } = this.#shell;
    const { database } = parts;
    const colors = colorsFor(this.#output);
    const room = Math.floor(sizeOf(this.#output).columns / 2);
    const first = `${truncate(escapeToOneLine(place), room)}${database?.link.inTransaction ? '*' : ''}>`;
    const further = `${padding('->', widthOf(first))}->`;
    return (line) => `${line === 0 ? colors.bold(colors.magenta(first)) : colors.dim(further)} `;
  }

  async #edit(text: string): Promise<string> {
    try {
      return await this.#keyboard.lend(() => editInEditor(text));
    } catch (error) {
      warn(messageOf(error));
      return text;
    }
  }

  async #submit(text: string): Promise<void> {
    const { database } = this.#shell.parts;
    const link = database?.link.lost ? undefined : database?.link;
    const { signal } = this.#begin();
    const script = new Script(this.#shell, { signal, typed: { delimiter: this.#input.delimiter } });
    await script.run([{ text: `${text}\n`, isBytes: false }]);
    this.#input.delimiter = script.delimiter;
    if (!signal.aborted) await this.#shell.sqlMode.learnQuotes();

    if (link?.lost && link === database?.link && !this.#shell.finished) {
      // What was typed ahead was meant for the session that is gone.
      this.#keyboard.takeTypeAhead();
      await database.reconnect(this.#begin().signal).catch((error) => warn(messageOf(error)));
    }
    this.#running = undefined;
    this.#keyboard.onInterrupt = undefined;
  }

  #begin(): AbortController {
    this.#keyboard.onInterrupt = () => {
      stopWaitingForReplacements();
      this.#interrupt();
      explainWait();
    };
    this.#running = new AbortController();
    return this.#running;
  }

  /** A second Ctrl-C stops waiting for a server that does not react to the first. */
  #interrupt(): void {
    const link = this.#shell.parts.database?.link;
    if (this.#running?.signal.aborted && link?.busy) link.abandon();
    this.#running?.abort(cancellation());
  }

  #stop(signal: NodeJS.Signals): void {
    this.#exitCode ||= exitCodeOf(signal);
    this.#shell.finished = true;
    this.#interrupt();
    this.#keyboard.close();
  }

  async #page(chunks: string[]): Promise<void> {
    const { pager } = this.#shell;
    if (pager !== undefined && isCapableTerminal(process.stdout) && overflowsScreen(chunks)) {
      if (await this.#keyboard.lend(() => runPager(pager, chunks))) return transcript.copyOutput(chunks.join(''));
      this.#shell.pager = undefined;
      warn(`The pager (${pager}) could not be run, so it is now off.`);
    }
    for (const chunk of chunks) await writeOutput(chunk);
  }
}
