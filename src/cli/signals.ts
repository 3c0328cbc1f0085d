import { constants } from 'node:os';
import { isWaitingForReplacements } from '../management/consistency/replacements.js';

const SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** npm and npx pass on a Ctrl-C that the terminal has sent us too. */
const ECHO_MS = 50;
const PATIENCE_MS = 500;

/**
 * Takes over the signals that would end the process, until the returned function is called. While a cancelled command
 * puts a file in place or waits for a password, a further one ends the process, which then says what it left.
 */
export function onSignals(listener: (signal: NodeJS.Signals) => void): () => void {
  let previous = Number.NEGATIVE_INFINITY;
  const handle = (signal: NodeJS.Signals): void => {
    const isEcho = performance.now() - previous < ECHO_MS;
    previous = performance.now();
    if (!isWaitingForReplacements()) {
      listener(signal);
      explainWait();
      // After a hang-up nobody would read where the file is.
    } else if (!isEcho && signal !== 'SIGHUP') process.exit(exitCodeOf(signal));
  };
  for (const signal of SIGNALS) process.on(signal, handle);
  return () => {
    for (const signal of SIGNALS) process.off(signal, handle);
  };
}

/** Call it on cancelling. It speaks up only if the command then takes a while to end. */
export function explainWait(): void {
  setTimeout(() => {
    if (isWaitingForReplacements())
      process.stderr.write('Finishing a step first, so that nothing is lost. Press Ctrl-C again to stop waiting.\n');
  }, PATIENCE_MS).unref();
}

export function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}
