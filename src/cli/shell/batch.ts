import { addAbortSignal } from 'node:stream';
import { warn } from '../output/messages.js';
import { exitCodeOf, onSignals } from '../signals.js';
import { readLines } from './script/decoding.js';
import { OUTPUT_CLOSED, Script } from './script/script.js';
import { cancellation, type Shell } from './shell.js';

async function confirmOnce(warning: string, sql: string): Promise<boolean> {
  const [{ Keyboard }, { confirm }] = await Promise.all([
    import('./prompt/keyboard.js'),
    import('./prompt/questions.js'),
  ]);
  const keyboard = new Keyboard(process.stdin);
  try {
    return await confirm(keyboard, warning, sql);
  } finally {
    keyboard.close();
  }
}

/** Runs -e, --file or standard input, and gives the exit code. */
export async function runBatch(shell: Shell): Promise<number> {
  const { flags } = shell.parts;
  const { execute, file, binaryMode, force } = flags;
  const controller = new AbortController();
  const { signal } = controller;
  let exitCode: number | undefined;

  if (process.stdin.isTTY && process.stderr.isTTY) shell.attendant = { confirm: confirmOnce };
  const restoreSignals = onSignals((name) => {
    exitCode = exitCodeOf(name);
    if (signal.aborted) process.exit(exitCode);
    controller.abort(cancellation());
  });
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (signal.aborted) return;
    // A reader that has seen enough, such as `head`, is no failure.
    exitCode = error.code === 'EPIPE' ? 0 : 1;
    if (exitCode !== 0) warn(`fusion-sql: Cannot write the output: ${error.message}`);
    controller.abort(OUTPUT_CLOSED);
  });

  const path = file === '-' ? undefined : file;
  const runs = execute?.map(
    (text) => (script: Script) => script.run(readLines([Buffer.from(text)], '-e', { binaryMode })),
  ) ?? [
    (script: Script) =>
      path === undefined
        ? script.run(readLines(addAbortSignal(signal, process.stdin), 'standard input', flags))
        : script.runFile(path),
  ];
  let succeeded = true;
  for (const run of runs) {
    if (!(await run(new Script(shell, { signal, name: path })))) succeeded = false;
    if (shell.finished || (!succeeded && !force)) break;
  }
  await new Promise((resolve) => process.stdout.write('', () => setImmediate(resolve)));
  restoreSignals();
  return exitCode ?? (succeeded ? 0 : 1);
}
