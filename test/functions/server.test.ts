import { once } from 'node:events';
import { request } from 'node:http';
import { request as requestTls } from 'node:https';
import { connect } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { defineFunction, startFunctionServer } from '../../src/functions.js';
import { callFunction } from '../../src/testing.js';
import { keyPair, until } from '../proxy/support.js';
import { failureOf } from '../support/failure.js';
import { echo, SECRET, serve, shout } from './support.js';

const ONE_ROW = '{"data":[[0,"a"]]}';
const numbers = (length) => Array.from({ length }, (_, n) => [n]);
const ofNumber = (rest) => defineFunction({ name: 'f', args: { n: 'INT' }, returns: 'INT', ...rest });

/** A function that ends only when told to, whatever its signal says. */
function stuck(rest = {}) {
  const calls = [];
  const run = (n, { signal }) => new Promise((resolve) => calls.push({ signal, finish: () => resolve(n) }));
  return { calls, defined: ofNumber({ run, ...rest }) };
}

test('everything but the status needs the secret, and no route shows it', async () => {
  const { server, post, lines } = await serve([shout]);
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(await (await fetch(`${server.url}/status`)).json()).toEqual({ status: 'ok' });
  for (const authorization of [undefined, 'Bearer', SECRET, `Bearer ${SECRET}x`, `Bearer ${SECRET.slice(0, -1)}`]) {
    expect((await post(ONE_ROW, { authorization })).status).toBe(401);
  }
  for (const path of ['/', '/show/function_info', '/show/create_function']) {
    expect((await fetch(server.url + path)).status).toBe(401);
    expect((await fetch(server.url + path, { headers: { authorization: `bearer ${SECRET}` } })).status).toBe(404);
  }
  expect((await post('', { 's2-ef-name': SECRET })).text).toBe('This server has no function "***".');
  expect(lines.join() + inspect(server)).not.toContain(SECRET.slice(0, -1));
});

test('with no secret it makes one', async () => {
  const [one, other] = await Promise.all([1, 2].map(() => serve([shout], { secret: undefined })));
  expect(one.server.secret).toMatch(/^\w{48}$/);
  expect(await callFunction(shout, [['a']], { server: one.server })).toEqual(['A']);
  const mixedUp = { url: one.server.url, secret: other.server.secret };
  await expect(callFunction(shout, [['a']], { server: mixedUp })).rejects.toThrow('HTTP 401');
});

test.each([
  [{ secret: '' }, 'The secret must be'],
  [{ secret: 'a\\b' }, 'The secret must be'],
  [{ secrett: 'x' }, 'secrett is not an option'],
  [{ host: '' }, 'must not be empty'],
  [{ tls: { cert: 'x', key: 'y' } }, 'in PEM'],
  [{ tls: { cert: 'x', key: 'y', requestCert: true } }, 'tls.requestCert is not an option'],
  [{ publicUrl: 'https://user:password@example.com' }, 'no user'],
  [{ format: 'ARROW' }, 'ROWDAT_1 or JSON'],
  [{ functions: [] }, 'at least one'],
  [{ functions: [{ ...shout }] }, 'defineFunction()'],
  [{ functions: [shout, shout] }, 'Two functions'],
])('bad options are refused (%#)', async (options, message) => {
  await expect(startFunctionServer({ functions: [shout], ...options })).rejects.toThrow(message);
});

test('it serves TLS', async () => {
  const tls = await keyPair();
  const { server, headersFor } = await serve([shout], { tls });
  const sent = requestTls(server.url, { method: 'POST', headers: headersFor(ONE_ROW), ca: tls.cert }).end(ONE_ROW);
  expect(await text((await once(sent, 'response'))[0])).toBe('{"data":[[0,"A"]]}');
});

test('headers are parsed, and an outdated declaration is refused', async () => {
  const { server, post } = await serve([shout]);
  const statusOf = async (...args) => (await post(...args)).status;
  expect(await statusOf(ONE_ROW, { 'content-type': 'Application/JSON; charset=utf-8' })).toBe(200);
  expect(await statusOf(Buffer.alloc(0), { 'content-type': undefined })).toBe(200);
  expect(await statusOf(ONE_ROW, { 'content-type': 'application/vnd.apache.arrow.file' })).toBe(415);
  expect(await statusOf(ONE_ROW, { accepts: 'text/html' })).toBe(415);
  expect(await statusOf(ONE_ROW, { 's2-ef-version': undefined })).toBe(400);
  expect(await statusOf(ONE_ROW, { 's2-ef-name': 'constructor' })).toBe(404);
  const earlier = defineFunction({ ...shout, args: { s: 'BIGINT' }, run: () => '' });
  await expect(callFunction(earlier, [[0n]], { server })).rejects.toThrow('HTTP 409: Function shout has changed');
});

test('a batch that is cut short or malformed gets 400 before any row runs', async () => {
  const seen = [];
  const { post } = await serve([echo(['TEXT'], seen)]);
  const row = '00000000000000000001000000000000' + '0061';
  const cut = Array.from({ length: 17 }, (_, size) => row + row.slice(0, 2 * size + 2));
  const rowdat = [...cut, row + row.replace('000001', '000201'), `${row}${row.slice(0, 32)}8061`];
  const json = ['', '{}', '{"data":[[0,"a"]', '{"data":[[0,"a"],]}', '{"data":[[0]]}', '{"data":[[0,"a","b"]]}'];
  json.push('{"data":[[0.5,"a"]]}', '{"data":[[9223372036854775808,"a"]]}', '{"data":[[0,"\\x"]]}', `${ONE_ROW}x`);
  for (const body of [...rowdat.map((each) => Buffer.from(each, 'hex')), ...json]) {
    expect(await post(body)).toMatchObject({ status: 400, text: expect.stringContaining('The batch is malformed') });
  }
  const latin1 = Buffer.from('{"data":[[0,"é"]]}', 'latin1');
  expect((await post(latin1, { 'content-type': 'application/json' })).status).toBe(400);
  expect(seen).toEqual([]);
});

test.each([{ 'content-length': 10 ** 12 }, {}])('an oversized batch is refused before its end: %j', async (length) => {
  const { server, headersFor } = await serve([shout], { maxBatchBytes: 1000 });
  const sent = request(server.url, { method: 'POST', headers: headersFor('', length) });
  sent.write(Buffer.alloc(1001));
  const [response] = await once(sent, 'response');
  expect([response.statusCode, await text(response)]).toEqual([413, expect.stringContaining('limit is 1,000 bytes')]);
  sent.destroy();
});

test('an endless table ends at the limit', async () => {
  const row = [Buffer.alloc(2 ** 24)];
  function* run() {
    for (;;) yield row;
  }
  const endless = defineFunction({ name: 'f', returns: { b: 'LONGBLOB' }, run });
  await expect(callFunction(endless, [[]])).rejects.toThrow(/f failed on row 1: .*268,435,456 bytes/);
});

test('a failure names the function and the row. Only the log has the stack, and neither has a secret', async () => {
  const fail = (n) => {
    if (n !== 70) return n;
    throw new Error(`no ${SECRET} at mysql://me:hunter2@db\n    at somewhere`);
  };
  for (const rest of [
    { run: fail },
    { run: async (n) => fail(n) },
    { runBatch: (all) => all.map(async (n) => fail(n)) },
  ]) {
    const defined = ofNumber(rest);
    const { server, lines } = await serve([defined]);
    const { message } = await failureOf(callFunction(defined, numbers(100), { server }));
    expect(message).toBe('HTTP 500: Function f failed on row 71: no *** at mysql:// ***');
    expect(lines.join()).toContain('server.test.ts');
    expect(lines.join()).not.toMatch(new RegExp(`${SECRET}|hunter2`));
  }
  const long = ofNumber({ run: () => Promise.reject('x'.repeat(5000)) });
  expect((await failureOf(callFunction(long, numbers(40)))).message).toHaveLength('HTTP 500: '.length + 400);
});

test('runBatch gets whole columns, and must give a result for each row', async () => {
  const runBatch = async (texts, counts) => texts.map((each, at) => each.repeat(counts[at]));
  const repeat = defineFunction({ name: 'f', args: ['s TEXT', 'n INT'], returns: 'TEXT', runBatch });
  const rows = [...'ab'].map((letter, at) => [letter, at + 2]);
  expect(await callFunction(repeat, rows)).toEqual(['aa', 'bbb']);
  expect(await callFunction(ofNumber({ runBatch: (all) => Int32Array.from(all) }), numbers(2))).toEqual([0, 1]);
  const giving = (results) => callFunction(ofNumber({ runBatch: () => results }), numbers(3));
  await expect(giving([1, 2])).rejects.toThrow('rows 1 to 3: runBatch must give');
  await expect(giving([1, 2.5, 3])).rejects.toThrow('failed on row 2');
});

test('async rows overlap up to the concurrency, and results keep their order', async () => {
  let [open, most] = [0, 0];
  async function later(n) {
    most = Math.max(most, ++open);
    for (let turn = n % 5; turn >= 0; turn--) await setImmediate();
    open--;
    return n;
  }
  const { post } = await serve([ofNumber({ run: (n) => (n % 7 ? later(n) : n), concurrency: 4 })]);
  const body = JSON.stringify({ data: numbers(50).map(([n]) => [100 - n, n]) });
  expect((await post(body)).text).toBe(body);
  expect(most).toBe(4);
});

test('a table may come from an async generator', async () => {
  async function* run(n) {
    while (n > 0) yield [n--];
  }
  expect(await callFunction(ofNumber({ returns: { n: 'INT' }, run }), numbers(3))).toEqual([[], [[1]], [[2], [1]]]);
});

test('a closed connection aborts the signal, and no further row starts', async () => {
  const { calls, defined } = stuck({ concurrency: 1 });
  const { server } = await serve([defined]);
  const caller = new AbortController();
  const failing = failureOf(callFunction(defined, numbers(3), { server, signal: caller.signal }));
  await until(() => expect(calls).toHaveLength(1));
  caller.abort();
  await Promise.all([failing, once(calls[0].signal, 'abort')]);
  calls[0].finish();
  await fetch(`${server.url}/status`);
  expect(calls).toHaveLength(1);
});

test('a time-out answers 504 and aborts the signal, even if the function never ends or never waits', async () => {
  const { calls, defined } = stuck({ timeoutMs: 300 });
  await expect(callFunction(defined, numbers(1))).rejects.toThrow('HTTP 504: Function f timed out after 300 ms.');
  expect(calls[0].signal.aborted).toBe(true);

  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20).length;
  async function* endless() {
    for (;;) yield [1];
  }
  for (const rest of [{ run: block }, { run: endless, returns: { n: 'INT' } }]) {
    await expect(callFunction(ofNumber({ ...rest, timeoutMs: 50 }), numbers(500))).rejects.toThrow('HTTP 504');
  }
});

test('closing lets a call finish, waits for no idle connection, and can be hurried', async () => {
  const { calls, defined } = stuck();
  const { server } = await serve([defined]);
  const idle = connect(new URL(server.url).port, '127.0.0.1').on('error', () => {});
  await once(idle, 'connect');
  const calling = callFunction(defined, [[7]], { server });
  await until(() => expect(calls).toHaveLength(1));
  const closing = server.close({ drainTimeoutMs: Number.POSITIVE_INFINITY });
  await expect(fetch(`${server.url}/status`)).rejects.toThrow();
  calls[0].finish();
  expect(await calling).toEqual([7]);
  await closing;

  const second = await serve([defined]);
  const failing = failureOf(callFunction(defined, [[7]], { server: second.server }));
  await until(() => expect(calls).toHaveLength(2));
  await Promise.all([once(calls[1].signal, 'abort'), second.server.close({ drainTimeoutMs: 0 }), failing]);
});

test('a bad argument to a method is named, and the server goes on', async () => {
  const { server } = await serve([shout]);
  await expect(server.close({ drainTimeoutMs: Number.NaN })).rejects.toThrow('drainTimeoutMs must be a number');
  await expect(server.register(Promise.resolve({}))).rejects.toThrow('Await it first');
  await expect(server.unregister()).rejects.toThrow('takes a promise connection');
  expect(await callFunction(shout, [['a']], { server })).toEqual(['A']);
});

test('closing does not cut a reply that is on its way', async () => {
  const large = defineFunction({ name: 'f', returns: 'LONGBLOB', run: () => Buffer.alloc(2 ** 25) });
  const { server, headersFor } = await serve([large]);
  const sent = request(server.url, { method: 'POST', headers: headersFor() }).end(Buffer.alloc(8));
  const [response] = await once(sent, 'response');
  const closing = server.close();
  expect((await buffer(response)).length).toBe(2 ** 25 + 17);
  await closing;
});
