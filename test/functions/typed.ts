// Only compiled, against the built declarations.
import { defineFunction, startFunctionServer } from 'fusion-sql/functions';
import { callFunction } from 'fusion-sql/testing';
import { createPool } from 'mysql2/promise';

type Same<One, Other> = [One, Other, 0 extends 1 & One ? 1 : 0] extends [Other, One, 0] ? true : false;
const is =
  <Expected>() =>
  <Given>(_value: Given, _same: Same<Given, Expected>) => {};

const shout = defineFunction({ name: 'f', args: { s: 'TEXT NOT NULL' }, returns: 'TEXT', run: (s) => s.toUpperCase() });
const words = defineFunction({
  name: 'f',
  args: { s: 'TEXT' },
  returns: { word: 'TEXT' },
  run: (s) => (s ?? '').split(' ').map((word) => [word]),
});
const numbered = defineFunction({
  name: 'f',
  args: { s: 'TEXT NOT NULL' },
  returns: ['n BIGINT NOT NULL', 'word TEXT'],
  run: async (s) => s.split(' ').map((word, at) => [at, word]),
});

defineFunction({
  name: 'f',
  args: ['z bigint not null', 'y TINYTEXT', 'x BOOL', 'w VARBINARY(3)', 'v VECTOR(3, I16) NOT NULL', 'u DECIMAL(4,2)'],
  returns: 'BLOB',
  run(z, y, x, w, v, u, { signal }) {
    is<bigint>()(z, true);
    is<string | null>()(y, true);
    is<boolean | null>()(x, true);
    is<Buffer | null>()(w, true);
    is<Int16Array>()(v, true);
    is<string | null>()(u, true);
    is<AbortSignal>()(signal, true);
    return new Uint8Array();
  },
});

defineFunction({
  name: 'f',
  args: { z: 'INT NOT NULL', a: 'TEXT NOT NULL' },
  returns: { n: 'INT' },
  async *run(z, _a, { rowCount }) {
    is<number | string>()(z, true);
    yield [rowCount];
  },
});

defineFunction({
  name: 'f',
  args: { text: 'TEXT NOT NULL' },
  returns: 'VECTOR(1)',
  runBatch: async (texts, { rowCount }) => texts.map((text) => Float32Array.of(text.length / rowCount)),
});

defineFunction({ name: 'f', returns: 'INT', run: () => 1 });
// @ts-expect-error
defineFunction({ name: 'f', returns: 'INT', run: () => 'one' });
// @ts-expect-error
defineFunction({ name: 'f', returns: 'INT NOT NULL', run: () => null });
// @ts-expect-error
defineFunction({ name: 'f', returns: ['n INT', 's TEXT'], run: () => [['one', 1]] });
// @ts-expect-error
defineFunction({ name: 'f', args: { s: 'TEXT' }, returns: 'TEXT', run: (s: string) => s });

const server = await startFunctionServer({ functions: [shout, words, numbered] });
await server.register(createPool({}));
is<(string | null)[]>()(await callFunction(shout, [['a']], { server }), true);
is<[bigint, string | null][][]>()(await callFunction(numbered, [['a']]), true);
// @ts-expect-error
await callFunction(shout, [[1]]);
