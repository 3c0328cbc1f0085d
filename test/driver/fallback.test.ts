import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { useDriver } from './support.js';

const driver = useDriver();

/** In a process of its own, because the driver looks at its surroundings only once. */
async function runAfter(sabotage) {
  const program = `
    import { createRequire, register } from 'node:module';
    const require = createRequire(process.cwd() + '/');
    ${sabotage}
    const { createConnection, decoderOf } = await import('fusion-sql/promise');
    const connection = await createConnection(process.env.URL);
    const [rows] = await connection.query('SELECT seq FROM seq_1_to_5000');
    const arrow = await connection.query({ sql: 'SELECT seq FROM seq_1_to_5000', resultsType: 'arrow' })
      .then(([table]) => table.numRows, (error) => error.message);
    const [commands] = await connection.query("SHOW FUSION COMMANDS LIKE 'SHOW REGIONS%'");
    console.log(JSON.stringify([decoderOf(connection), rows.at(-1).seq + rows.length, commands.length, arrow]));
    await connection.end();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    env: { ...process.env, URL: driver.database.url },
  });
  return JSON.parse(stdout);
}

test('an ordinary process uses the kernel', async () => {
  expect(await runAfter('')).toEqual(['kernel', 10_000, 1, 5000]);
});

test("without WebAssembly, mysql2's decoder reads the rows", async () => {
  const noArrow = expect.stringContaining('need WebAssembly');
  expect(await runAfter('delete globalThis.WebAssembly;')).toEqual(['mysql2', 10_000, 1, noArrow]);
});

test("when mysql2's packet parser is not as expected, its decoder reads the rows", async () => {
  const copyPackets = `
    const { prototype } = require(process.cwd() + '/node_modules/mysql2/lib/packet_parser.js');
    const handlers = new WeakMap();
    Object.defineProperty(prototype, 'onPacket', {
      set(handler) { handlers.set(this, (packet) => handler(packet.clone())); },
      get() { return handlers.get(this); },
    });`;
  expect(await runAfter(copyPackets)).toEqual(['mysql2', 10_000, 1, 5000]);
});

test('without apache-arrow, the error says how to install it', async () => {
  const hook = `export const resolve = (name, context, next) => next(name.endsWith('apache-arrow') ? './absent.js' : name)`;
  const hide = `
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
    const { prototype } = require('node:module');
    const load = prototype.require;
    prototype.require = function (name) { return load.call(this, name === 'apache-arrow' ? './absent.js' : name); };`;
  expect(await runAfter(hide)).toEqual(['kernel', 10_000, 1, expect.stringContaining('npm install apache-arrow')]);
});
