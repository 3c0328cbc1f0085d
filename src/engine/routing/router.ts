import { afterWords, bareWordEnd, opensWithWord, skipInert } from '../../sql/text.js';
import { needsArguments } from './command-key.js';
import { type FormKind, firstTableBody, opensForEach } from './forms.js';
import { KeyMatcher } from './key-matcher.js';

export interface Routable {
  readonly command: string;
  readonly needsArguments: boolean;
  readonly hidden: boolean;
  readonly movesSession: boolean;
}

export function routableOf(handler: {
  command: string;
  source: string;
  hidden: boolean;
  movesSession?: boolean;
}): Routable {
  const { command, source, hidden, movesSession = false } = handler;
  return { command, hidden, movesSession, needsArguments: needsArguments(source) };
}

export interface Routed<Entry> {
  entry: Entry;
  /** The offset after EXPLAIN, if that came before the command. */
  explainEnd?: number;
}

const EXPLAIN = Symbol('EXPLAIN');

export function hiddenCommandsEnabled(): boolean {
  return /^(1|t|true|y|yes)$/i.test(process.env.SINGLESTOREDB_FUSION_ENABLE_HIDDEN?.trim() ?? '');
}

/** Decides from a statement's opening words whether it is a command, the dry run of one, or the server's. */
export class Router<Entry extends Routable = Routable> {
  // EXPLAIN is stored as a key too, so that ordinary SQL costs only one lookup.
  readonly #all = new KeyMatcher<Entry | typeof EXPLAIN>();
  readonly #visible = new KeyMatcher<Entry | typeof EXPLAIN>();

  constructor(entries: Iterable<Entry> = []) {
    this.#all.set('EXPLAIN', EXPLAIN);
    this.#visible.set('EXPLAIN', EXPLAIN);
    for (const entry of entries) this.add(entry);
  }

  add(entry: Entry): void {
    this.#all.set(entry.command, entry);
    if (entry.hidden) this.#visible.delete(entry.command);
    else this.#visible.set(entry.command, entry);
  }

  delete(command: string): void {
    this.#all.delete(command);
    this.#visible.delete(command);
  }

  /** Matches by key alone. Unlike `route`, it does not check whether the text is also valid server SQL. */
  find(text: string, from = 0): Entry | undefined {
    const found = this.#match(text, from);
    return found === EXPLAIN ? undefined : found;
  }

  route(sql: string, from: number): Routed<Entry> | undefined {
    const found = this.#match(sql, from);
    if (found === undefined) return undefined;
    if (found !== EXPLAIN) return selectsDatabase(found, sql, from) ? undefined : { entry: found };

    const explainEnd = bareWordEnd(sql, skipInert(sql, from));
    const entry = this.find(sql, explainEnd);
    return !entry || describesTable(entry, sql, explainEnd) ? undefined : { entry, explainEnd };
  }

  /** Whether this is a WITH over a listing, or a FOR EACH. A custom command whose key matches takes precedence. */
  formOf(sql: string, from: number): FormKind | undefined {
    let at = skipInert(sql, from);
    if (opensWithWord(sql, at, 'EXPLAIN')) at = skipInert(sql, at + 'EXPLAIN'.length);
    const body = firstTableBody(sql, at);
    const isListing = body !== undefined && this.find(sql, body)?.command.split(' ')[0] === 'SHOW';
    const kind = isListing ? 'with' : opensForEach(sql, at) ? 'for-each' : undefined;
    return kind && !this.find(sql, at) ? kind : undefined;
  }

  /** Whether the text is only a key such as `USE CLUSTER`. That selects a database, unless more words are added. */
  mayMoveSession(sql: string): boolean {
    const entry = this.find(sql);
    return entry !== undefined && selectsDatabase(entry, sql, 0);
  }

  claims(sql: string, from: number): boolean {
    return this.route(sql, from) !== undefined || this.formOf(sql, from) !== undefined;
  }

  #match(sql: string, from: number): Entry | typeof EXPLAIN | undefined {
    const found = this.#all.match(sql, from);
    const switchedOff = typeof found === 'object' && found.hidden && !hiddenCommandsEnabled();
    return switchedOff ? this.#visible.match(sql, from) : found;
  }
}

/** With nothing after it, a key such as `USE cluster` selects the database of that name. */
function selectsDatabase({ command, movesSession, needsArguments }: Routable, sql: string, from: number): boolean {
  return movesSession && needsArguments && /^USE \w+$/.test(command) && endsAfterWords(sql, from, 2);
}

/** `EXPLAIN start model` describes a column of the table `start`. As a command it would lack its arguments. */
function describesTable({ command, needsArguments }: Routable, sql: string, from: number): boolean {
  const words = command.split(' ').length;
  return needsArguments && words <= 2 && endsAfterWords(sql, from, words);
}

function endsAfterWords(sql: string, from: number, count: number): boolean {
  const at = afterWords(sql, from, count);
  return at === sql.length || sql[at] === ';';
}
