import { execFile } from 'node:child_process';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { column, tuples } from '../data-api/http-peer.js';

const ENTRY = (name) => JSON.stringify(new URL(`../../dist/src/${name}.js`, import.meta.url).href);

/** Answers both APIs, and closes each socket after one reply. */
async function startServer() {
  const server = createServer((request, response) => {
    const reply = request.method === 'GET' ? '[]' : tuples([column('a', 'VARCHAR')], [['']]);
    request.resume().on('end', () => response.setHeader('connection', 'close').end(reply));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  return `127.0.0.1:${server.address().port}`;
}

const PROGRAMS = {
  commands: (address) => `const { runFusion } = await import(${ENTRY('engine')});
    for (let count = 0; count < 15; count++) await runFusion('SHOW REGIONS', { token: 't', baseUrl: 'http://${address}' });`,
  'the Data API': (address) => `const { connect } = await import(${ENTRY('promise')});
    const connection = await connect('http://me:pw@${address}');
    for (let count = 0; count < 15; count++) await connection.query('SELECT 1');
    await connection.end();`,
};

describe.each(Object.entries(PROGRAMS))('%s', (_name, program) => {
  /** Rejects if the process dies. */
  async function run(prelude) {
    const code = `try { ${program(await startServer())} console.log('done'); } catch (error) { console.log(error.code, error.message); }`;
    const node = [process.execPath, '--input-type=module', '-e', code];
    return promisify(execFile)('sh', ['-c', `${prelude} exec "$@"`, 'sh', ...node]);
  }

  test('keeps no listener for the sockets that it has used', async () => {
    expect(await run('')).toEqual({ stdout: 'done\n', stderr: '' });
  });

  describe.runIf(process.platform === 'linux')('under a limit on virtual memory', () => {
    test('fails with advice that works', async () => {
      const { stdout, stderr } = await run('ulimit -v 4000000;');
      const [, advice] = /^FUSION_NOT_SUPPORTED .*ulimit -v.* set (NODE_OPTIONS=\S+)\.\n$/.exec(stdout);
      expect(stderr).toBe('');
      expect((await run(`ulimit -v 4000000; export ${advice};`)).stdout).toBe('done\n');
    });

    test.each([12, 24, 36])('works or advises, with %i GB for the instances of WebAssembly to share', async (size) => {
      expect((await run(`ulimit -v ${size}000000;`)).stdout).toMatch(/^done|ulimit -v/);
    });
  });

  test('says so when there is no WebAssembly', async () => {
    expect((await run('export NODE_OPTIONS=--jitless;')).stdout).toContain('without --jitless');
  });
});
