// What cancelling may not interrupt. Replacing a file or folder takes several steps, and between them the old one is
// out of its place. So a command ends only when each replacement that it began is finished or undone, and whatever
// cuts that short says where the old one is. A request whose reply cannot be read again is waited for in the same way.
import { writeSync } from 'node:fs';
import { FusionError } from '../../errors/fusion-error.js';

export interface Replacement {
  /** What to tell the user if it went no further. Each step keeps this true before it acts. */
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

/** Of the whole process, because its exit and its signals concern them all. */
const underWay = new Set<Replacement>();
/** The replacements of commands that are otherwise over. */
const finishing = new Set<Promise<unknown>>();
/** Each ends one command's wait for them. */
const waits = new Set<() => void>();

/** The replacements of one command. */
export class Replacements {
  readonly #running = new Map<Replacement, Promise<unknown>>();
  readonly #done: string[] = [];
  readonly #stranded: string[] = [];

  /** `work` must end by itself: after a cancellation it may only finish, or undo, what it has begun. */
  async run(subject: string, work: (replacement: Replacement) => Promise<void>): Promise<void> {
    const replacement: Replacement = {};
    if (underWay.size === 0) process.on('exit', reportAtExit);
    underWay.add(replacement);
    const outcome = work(replacement)
      .catch((error: unknown) => {
        if (error instanceof StrandedError) this.#stranded.push(error.message);
        throw error;
      })
      .finally(() => {
        if (replacement.isDone) this.#done.push(subject);
        this.#running.delete(replacement);
        underWay.delete(replacement);
        if (underWay.size === 0) process.off('exit', reportAtExit);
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
    const astray = [...this.#stranded, ...whereaboutsOf(this.#running.keys())];
    const untold = astray.filter((message) => !error.message.includes(message));
    const [first, ...others] = this.#done;
    if (first !== undefined && error.code === 'FUSION_CANCELLED') {
      untold.unshift(`It had replaced ${first}${others.length > 0 ? ` and ${others.length} more` : ''}.`);
    }
    if (this.#running.size > 0) untold.push('The work goes on in the background.');
    if (untold.length === 0) return error;
    const code = astray.length > 0 ? 'FUSION_OUTCOME_UNKNOWN' : error.code;
    return new FusionError(code, [error.message, ...untold].join(' '), { cause: error.cause });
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

/** No error can be delivered any more, and without this nobody would know which hidden name holds the file. */
function reportAtExit(): void {
  try {
    for (const message of whereaboutsOf(underWay)) writeSync(process.stderr.fd, `fusion-sql: ${message}\n`);
  } catch {
    // Standard error is closed.
  }
}
