import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';
import mysql2 from 'mysql2/promise';
import { onTestFinished, vi } from 'vitest';
import { startSandbox } from '../../src/sandbox.js';

export const BIN = fileURLToPath(new URL('../../dist/src/bin.js', import.meta.url));

const GREY = 8;

export const KEY = {
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  backspace: '\x7f',
  ctrl: (letter) => String.fromCharCode(letter.charCodeAt(0) & 0x1f),
  paste: (text) => `\x1b[200~${text}\x1b[201~`,
};

export function until(check) {
  return vi.waitFor(check, { timeout: 40_000, interval: 20 });
}

/** A folder outside the project that lasts for one test. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'fusion-sql-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** A sandbox for one test, with the variables that lead the command line to it. */
export async function testSandbox(options = {}) {
  const sandbox = await startSandbox(options);
  onTestFinished(() => sandbox.close());
  const env = { SINGLESTOREDB_MANAGEMENT_BASE_URL: sandbox.url, SINGLESTOREDB_MANAGEMENT_TOKEN: sandbox.token };
  return { sandbox, env };
}

/** Runs SQL on a connection of the test's own. */
export async function askServer(database, sql, values?) {
  const connection = await mysql2.createConnection({ ...database.options, multipleStatements: true });
  try {
    return (await connection.query(sql, values))[0];
  } finally {
    await connection.end();
  }
}

export function runningStatements(database, pattern) {
  const sql = 'SELECT id FROM information_schema.processlist WHERE db = ? AND info LIKE ? AND id <> CONNECTION_ID()';
  return askServer(database, sql, [database.options.database, pattern]);
}

/** Starts the command line on pipes. It has no controlling terminal, so it can never ask on the developer's. */
export function startCli(args, { env = {}, cwd = undefined, script = BIN, nodeArgs = [], encoding = 'utf8' } = {}) {
  const child = spawn(process.execPath, [...nodeArgs, script, ...args], {
    env: { ...process.env, ...env },
    cwd,
    detached: true,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  child.stdin.on('error', () => {});
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding(name === 'stdout' ? encoding : 'utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export function runCli(args, { input = '', ...options }: Record<string, unknown> = {}) {
  const { child, ended } = startCli(args, options);
  child.stdin.end(input);
  return ended;
}

/** Starts the command line in a real pseudo-terminal, and reads its screen through a terminal emulator. */
export function openTerminal(args, options = {}) {
  const { env = {}, cols = 120, rows = 40, cwd = scratchFolder(), script = BIN, redirect = '' } = options;
  const emulator = new xterm.Terminal({ cols, rows, scrollback: 20_000, allowProposedApi: true });
  const { NO_COLOR, PAGER, LESS, VISUAL, FUSION_SQL_HISTORY, ...inherited } = process.env;
  const child = pty.spawn('sh', ['-c', `exec "$@" ${redirect}`, 'sh', process.execPath, script, ...args], {
    name: env.TERM ?? 'xterm-256color',
    cols,
    rows,
    cwd,
    env: { ...inherited, HOME: cwd, ...env },
  });
  let raw = '';
  child.onData((data) => {
    // The emulator draws later. Whoever waits for output must then find it on the screen too.
    emulator.write(data, () => {
      raw += data;
    });
  });
  emulator.onData((reply) => child.write(reply));
  const exited = new Promise((resolve) => child.onExit(({ exitCode }) => emulator.write('', () => resolve(exitCode))));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });

  const cursorRow = () => emulator.buffer.active.baseY + emulator.buffer.active.cursorY;
  const rowText = (row) => emulator.buffer.active.getLine(row).translateToString(true);
  /** Without the grey suggestion that may follow the cursor. */
  function typedLine() {
    const { cursorX } = emulator.buffer.active;
    const line = emulator.buffer.active.getLine(cursorRow());
    return line.translateToString(true, 0, line.getCell(cursorX)?.getFgColor() === GREY ? cursorX : undefined);
  }
  const text = (from = 0) =>
    Array.from({ length: emulator.buffer.active.length - from }, (_, index) => rowText(from + index).trimEnd())
      .join('\n')
      .trimEnd();
  const expectScreen = (holds, wanted) =>
    until(() => {
      if (!holds()) throw new Error(`Waited in vain for ${wanted}. The screen shows:\n${text()}`);
    });
  const isAtPrompt = () =>
    /^\S+> $/.test(rowText(cursorRow())) && raw.lastIndexOf('\x1b[?2004h') > raw.lastIndexOf('\x1b[?2004l');

  const terminal = {
    cwd,
    exited,
    text,
    raw: () => raw,
    type: (keys) => child.write(keys),
    kill: (signal) => child.kill(signal),
    cursor: () => ({ line: rowText(cursorRow()), column: emulator.buffer.active.cursorX }),
    /** The palette number of a text on the cursor's line, or -1. */
    colourOf: (part) =>
      emulator.buffer.active
        .getLine(cursorRow())
        .getCell(rowText(cursorRow()).indexOf(part, rowText(cursorRow()).indexOf('>')))
        .getFgColor(),
    resize(columns) {
      const drawn = raw.length;
      emulator.resize(columns, rows);
      child.resize(columns, rows);
      return expectScreen(() => raw.includes('\x1b[J', drawn), 'a redraw');
    },
    waitFor: (wanted) => expectScreen(() => (wanted.test ? wanted.test(text()) : text().includes(wanted)), wanted),
    waitForLine: (line) => expectScreen(() => typedLine() === line, `the line "${line}"`),
    waitForPrompt: () => expectScreen(isAtPrompt, 'the prompt'),
    /** Sends keys at an empty prompt, and gives what is on the screen from there to the next prompt. */
    async send(keys) {
      await terminal.waitForPrompt();
      const from = cursorRow();
      child.write(keys);
      await expectScreen(() => cursorRow() > from && isAtPrompt(), 'the next prompt');
      return text(from).replace(/\n.*$/, '');
    },
    /** Enters one line, and gives what was printed under it. */
    async run(line) {
      return (await terminal.send(`${line}\r`)).replace(/^.*\n?/, '');
    },
  };
  return terminal;
}
