import { appendFileSync, chmodSync, lstatSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { findSecret, type SecretPlace } from '../../../built-ins/secrets.js';
import { messageOf } from '../../../errors/fusion-error.js';

const MAX_ENTRIES = 5000;
const MAX_ENTRY_LENGTH = 64 * 1024;
const OWNER_ONLY = 0o600;

export function historyPath(): string {
  return process.env.FUSION_SQL_HISTORY ?? join(homedir(), '.fusion_sql_history');
}

function encode(entry: string): string {
  return `${entry.replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}\n`;
}

function decode(line: string): string {
  return line.replace(/\\([\\n])/g, (_, escaped) => (escaped === 'n' ? '\n' : escaped));
}

/** What was entered at the prompt, oldest first. Entries are appended one by one, so that shells can share a file. */
export class History {
  readonly entries: string[] = [];
  readonly #warn: (message: string) => void;
  /** By entry. The file may be older than a command that takes a secret, so its entries are judged again. */
  readonly #hasSecret = new Map<string, boolean>();
  readonly #secretsIn: (entry: string) => (SecretPlace | undefined)[];
  #path: string;

  /** An empty path keeps the history in memory. */
  constructor(path: string, warn: (message: string) => void, secretsIn = (entry: string) => [findSecret(entry)]) {
    this.#secretsIn = secretsIn;
    this.#path = path;
    this.#warn = warn;
    this.#useFile(() => this.#load());
  }

  /** An entry that only may hold a secret can be recalled for correction, but is not saved. */
  add(entry: string): void {
    const secrets = this.#secretsIn(entry);
    if (entry.trim() === '' || entry === this.entries.at(-1) || secrets.some((secret) => secret?.isCertain)) return;
    this.entries.push(entry);
    if (entry.length > MAX_ENTRY_LENGTH || secrets.some(Boolean)) return;
    this.#useFile(() => appendFileSync(this.#path, encode(entry), { mode: OWNER_ONLY }));
  }

  /** The rest of the line, in the latest entry that starts with this text and cannot hold a secret. */
  continuationOf(text: string): string | undefined {
    if (text.trim() === '') return undefined;
    const entry = this.entries.findLast((entry) => entry.startsWith(text) && !this.#mayHoldSecret(entry));
    return entry?.slice(text.length).split('\n', 1)[0];
  }

  #mayHoldSecret(entry: string): boolean {
    const verdict =
      this.#hasSecret.get(entry) ?? (entry.length > MAX_ENTRY_LENGTH || this.#secretsIn(entry).some(Boolean));
    this.#hasSecret.set(entry, verdict);
    return verdict;
  }

  #load(): void {
    // People link their history to /dev/null, whose mode is not ours to change.
    if (!statSync(this.#path, { throwIfNoEntry: false })?.isFile()) return;
    chmodSync(this.#path, OWNER_ONLY);
    const lines = readFileSync(this.#path, 'utf8').split('\n').filter(Boolean);
    this.entries.push(...lines.slice(-MAX_ENTRIES).map(decode));
    if (lines.length <= 2 * MAX_ENTRIES || lstatSync(this.#path).isSymbolicLink()) return;
    const trimmed = `${this.#path}.${process.pid}`;
    writeFileSync(trimmed, this.entries.map(encode).join(''), { mode: OWNER_ONLY, flag: 'wx' });
    renameSync(trimmed, this.#path);
  }

  #useFile(action: () => void): void {
    if (this.#path === '') return;
    try {
      action();
    } catch (error) {
      this.#path = '';
      this.#warn(`History will not be saved: ${messageOf(error)}`);
    }
  }
}
