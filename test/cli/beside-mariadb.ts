// Runs the shell and the mariadb client side by side. Scripts and output are bytes, one character for each.
import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { findProgram } from '../../src/config/find-program.js';
import { askServer, runCli } from './support.js';

export const hasMariadbTools = ['mariadb', 'mariadb-dump'].every((name) => findProgram(name));

export const utf8 = (text) => Buffer.from(text).toString('latin1');

export const loginFlags = ({ host, port, user, password }) => [`-h${host}`, `-P${port}`, `-u${user}`, `-p${password}`];

export function runTool(program, args, input = '') {
  const { status, stdout, stderr, error } = spawnSync(program, ['--no-defaults', ...args], {
    input: Buffer.from(input, 'latin1'),
    maxBuffer: 2 ** 28,
  });
  if (error && error.code !== 'EPIPE') throw error;
  return { code: status, stdout: stdout.toString('latin1'), stderr: stderr.toString() };
}

export function besideMariadb(database) {
  const name = database.options.database;
  const login = [...loginFlags(database.options), name];
  const mariadb = (input, flags = []) =>
    runTool('mariadb', ['--default-character-set=utf8mb4', ...login, ...flags], input);
  const shell = (input, flags = []) =>
    runCli([...login, ...flags], { input: Buffer.from(input, 'latin1'), encoding: 'latin1' });
  const empty = () => askServer(database, `DROP DATABASE ${name}; CREATE DATABASE ${name} CHARACTER SET utf8mb4`);

  function dump(flags = []) {
    const { code, stdout, stderr } = runTool('mariadb-dump', ['--routines', '--skip-dump-date', ...flags, ...login]);
    expect(code, stderr).toBe(0);
    return stdout;
  }

  /** Every table, row and routine, with the modes and character sets that routines keep. */
  const contents = () => dump(['--hex-blob', '--skip-extended-insert']);

  /** Both start from an empty database, and must print and leave the same. Gives what they printed. */
  async function expectAlike(script, flags = ['-B'], { code = 0 } = {}) {
    const outcomes = [];
    for (const run of [mariadb, shell]) {
      await empty();
      const { stderr, ...printed } = await run(script, flags);
      expect(printed.code, stderr).toBe(code);
      outcomes.push({ ...printed, contents: contents() });
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
    return outcomes[0].stdout;
  }

  return { mariadb, shell, empty, dump, contents, expectAlike };
}
