import { type ChildProcess, type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename } from 'node:path';
import { text } from 'node:stream/consumers';

/** Reads the running process group, line by line. Its input ends when its owner does, however that happens. */
const JANITOR = `
while read -r line; do group=$line; done
[ -z "$group" ] || kill -KILL "-$group"
rm -rf "$1" || { sleep 1; rm -rf "$1"; }
`;

/**
 * A temporary folder with one program at a time working in it. Both go when this process ends, even by SIGKILL.
 * The program has a process group of its own, so a Ctrl-C that this process survives does not reach it.
 */
export class ScratchFolder {
  readonly path: string;
  readonly #janitor: ChildProcess;
  #running: ChildProcess | undefined;
  #removal: Promise<void> | undefined;

  constructor(prefix: string) {
    this.path = mkdtempSync(prefix);
    this.#janitor = spawn('/bin/sh', ['-c', JANITOR, 'fusion-sql-janitor', this.path], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.#janitor.unref();
    (this.#janitor.stdin as Socket).unref().on('error', () => {});
    process.once('exit', this.#removeNow);
  }

  start(command: string, args: string[], options: SpawnOptions): ChildProcess {
    const child = spawn(command, args, { ...options, cwd: this.path, detached: true });
    if (child.pid === undefined) return child;
    this.#setRunning(child);
    return child.once('exit', () => this.#setRunning(undefined));
  }

  /** Runs a program to its end and gives what it printed. */
  async run(command: string, args: string[], env: NodeJS.ProcessEnv): Promise<string> {
    const child = this.start(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    const [[status], output, errors] = await Promise.all([
      once(child, 'exit'),
      text(child.stdout as Socket),
      text(child.stderr as Socket),
    ]);
    if (status !== 0) throw new Error(`${basename(command)} failed: ${(errors || output).trim()}`);
    return output;
  }

  remove(): Promise<void> {
    this.#removal ??= this.#dismissJanitor();
    return this.#removal;
  }

  async #dismissJanitor(): Promise<void> {
    const children = [this.#janitor, this.#running ?? []].flat().filter(isAlive);
    const exits = children.map((child) => once(child, 'exit'));
    for (const child of children) child.ref();
    this.#removeNow();
    process.off('exit', this.#removeNow);
    await Promise.all(exits);
  }

  /** The janitor would do the same, but only a moment after this process has gone. */
  readonly #removeNow = (): void => {
    if (this.#running?.pid) process.kill(-this.#running.pid, 'SIGKILL');
    this.#setRunning(undefined);
    this.#janitor.stdin?.end();
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  };

  #setRunning(child: ChildProcess | undefined): void {
    this.#running = child;
    if (this.#janitor.stdin?.writable) this.#janitor.stdin.write(`${child?.pid ?? ''}\n`);
  }
}

export function isAlive(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}
