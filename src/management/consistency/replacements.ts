// Replacing a file or folder takes several steps, and between them the old one has a temporary name. So a cancelled
// command waits until each replacement is finished or undone. If it cannot wait, it reports where the old one is.
// A request whose reply cannot be read again is waited for in the same way.
import { writeSync } from 'node:fs';
import { FusionError } from '../../errors/fusion-error.js';

export interface Replacement {
  /** Tells the user where the files are if the work stops here. Each step updates it before it acts. */
  whereabouts?: string;
  /** Set once the new content has taken the old one's place. */
  isDone?: boolean;
}

/** A replacement that could be neither finished nor undone. The message says where the old content is. */
export class StrandedError extends FusionError {
  constructor(message: string) {
    super('FUSION_OUTCOME_UNKNOWN', message);
  }
}

/** File replacements in progress. Global, so that exit and signal handlers can see them. */
const inProgress = new Set<Replacement>();
/** The replacements that cancelled commands have left running. */
const finishing = new Set<Promise<unknown>>();
/** A function for each waiting command, which ends its wait. */
const waits = new Set<() => void>();

/** The replacements of one command. */
export class Replacements {
  readonly #running = new Map<Replacement, Promise<unknown>>();
  readonly #done: string[] = [];
  readonly #stranded: string[] = [];

  /** `work` must end by itself: after a cancellation it may only finish, or undo, what it has begun. */
  async run(subject: string, work: (replacement: Replacement) => Promise<void>): Promise<void> {
    const replacement: Replacement = {};
    if (inProgress.size === 0) process.on('exit', reportAtExit);
    inProgress.add(replacement);
    const outcome = work(replacement)
      .catch((error: unknown) => {
        if (error instanceof StrandedError) this.#stranded.push(error.message);
        throw error;
      })
      .finally(() => {
        if (replacement.isDone) this.#done.push(subject);
        this.#running.delete(replacement);
        inProgress.delete(replacement);
        if (inProgress.size === 0) process.off('exit', reportAtExit);
      });
    this.#running.set(replacement, outcome);
    return outcome;
  }

  /** Call it once the command's signal has aborted, so that no further one can begin. */
  async finish(): Promise<void> {
    if (this.#running.size === 0) return;
    const ended = Promise.allSettled(this.#running.values());
    finishing.add(ended);
    await new Promise<void>((resolve) => {
      waits.add(resolve);
      void ended.then(() => {
        finishing.delete(ended);
        waits.delete(resolve);
        resolve();
      });
    });
  }

  /** Adds to the command's error what became of its files. */
  explain(error: FusionError): FusionError {
    const misplaced = [...this.#stranded, ...whereaboutsOf(this.#running.keys())];
    const additions = misplaced.filter((message) => !error.message.includes(message));
    const [first, ...others] = this.#done;
    if (first !== undefined && error.code === 'FUSION_CANCELLED') {
      additions.unshift(`It had replaced ${first}${others.length > 0 ? ` and ${others.length} more` : ''}.`);
    }
    if (this.#running.size > 0) additions.push('The work goes on in the background.');
    if (additions.length === 0) return error;
    const code = misplaced.length > 0 ? 'FUSION_OUTCOME_UNKNOWN' : error.code;
    return new FusionError(code, [error.message, ...additions].join(' '), { cause: error.cause });
  }
}

/** Whether a cancelled command is waiting for a replacement. */
export function isWaitingForReplacements(): boolean {
  return waits.size > 0;
}

/** Ends those commands now. Their replacements go on for as long as the process does. */
export function stopWaitingForReplacements(): void {
  for (const stop of waits) stop();
  waits.clear();
}

/** Resolves when no cancelled command has a replacement under way, whether or not it still waits for it. */
export async function replacementsFinished(): Promise<void> {
  // A command that was cancelled a moment ago has yet to begin its wait.
  await new Promise(setImmediate);
  await Promise.all(finishing);
}

function whereaboutsOf(replacements: Iterable<Replacement>): string[] {
  return [...replacements].flatMap(({ whereabouts }) => whereabouts ?? []);
}

/** At exit no error can be thrown, so print which temporary name holds each file. */
function reportAtExit(): void {
  try {
    for (const message of whereaboutsOf(inProgress)) writeSync(process.stderr.fd, `fusion-sql: ${message}\n`);
  } catch {
    // Standard error is closed.
  }
}
