import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DatabaseError } from '../../src/data-api/failures.js';
import { plainRows } from '../../src/data-api/plain-rows.js';
import { encodeReply } from '../../src/data-api/reply-encoder.js';
import { ROWS_BEFORE_SHORTCUT, readReply } from '../../src/data-api/reply-reader.js';
import { planStatement } from '../../src/data-api/statement-plan.js';
import { FusionError } from '../../src/errors/fusion-error.js';
import { statementsOf } from '../../src/sql/statement-splitter.js';
import { fuzzOptions } from '../support/fuzz.js';
import { cutAt } from '../support/scripted-peer.js';

const TYPES =
  'TINYINT,INT,BIGINT,UNSIGNED INT,YEAR,FLOAT,DOUBLE,DECIMAL,DECIMAL(99,99),DATE,TIME(99),DATETIME,BIT,BLOB,TEXT,JSON,';
const dataType = fc.constantFrom(...TYPES.split(/,(?!\d)/));
const source = fc.oneof(
  fc.json({ maxDepth: 2, stringUnit: 'grapheme' }),
  fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n }).map(String),
  fc.string({ unit: fc.constantFrom(...'"\\[]{},: é') }).map((text) => JSON.stringify(text)),
  fc.constantFrom('null', '1', '1e999', '"9999-99-99 99:99:99.9"', '"-9999:99:99"', '"1.50"', '"aGk="'),
);
const resultSet = fc
  .array(fc.record({ name: fc.string(), dataType, nullable: fc.boolean() }), { minLength: 1, maxLength: 3 })
  .chain((columns) =>
    fc.record({
      columns: fc.constant(columns),
      rows: fc.array(fc.tuple(...columns.map(() => source)), { maxLength: 4 }),
      rowsFirst: fc.boolean(),
    }),
  );
const reply = fc
  .record({ sets: fc.array(resultSet, { maxLength: 3 }), gap: fc.constantFrom('', ' ', '\r\n\t') })
  .map(({ sets, gap }) => {
    const list = (items) => `[${gap}${items.join(`${gap},${gap}`)}${gap}]`;
    const results = sets.map(({ columns, rows, rowsFirst }) => {
      const members = [`"columns":${gap}${JSON.stringify(columns)}`, `"rows"${gap}:${list(rows.map(list))}`];
      return `{${rowsFirst ? members.reverse() : members}}`;
    });
    return { sets, bytes: Buffer.from(`${gap}{"results":${list(results)}${gap}}`) };
  });
const cuts = fc.array(fc.nat(), { maxLength: 30 });

async function drain(batches) {
  const all = [];
  for await (const batch of batches) all.push(...batch);
  return all;
}

const isOurs = (error) => error instanceof FusionError || error instanceof DatabaseError;

test('a reply gives the exact text of every value, however it is cut into chunks', () =>
  fc.assert(
    fc.asyncProperty(reply, cuts, async ({ sets, bytes }, positions) => {
      const expected = sets.flatMap(({ columns, rows }) => [
        { kind: 'columns', columns },
        ...rows.map((sources) => ({ kind: 'row', sources, values: sources.map((text) => JSON.parse(text)) })),
      ]);
      expect(await drain(readReply(cutAt(bytes, positions)))).toEqual(expected);
    }),
    fuzzOptions(300),
  ));

test('a reply that stops short is never a success', () =>
  fc.assert(
    fc.asyncProperty(reply, fc.nat(), async ({ bytes }, length) => {
      await expect(drain(readReply([bytes.subarray(0, length % bytes.length)]))).rejects.toMatchObject({
        code: 'FUSION_CONNECTION_ERROR',
      });
    }),
    fuzzOptions(300),
  ));

test('a damaged reply is accepted only if it is still JSON', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.string({ unit: fc.constantFrom(...'"\\[]{},:n0 \0é'), maxLength: 2 }));
  return fc.assert(
    fc.asyncProperty(
      reply,
      fc.array(edit, { minLength: 1, maxLength: 2 }),
      cuts,
      async ({ bytes }, edits, positions) => {
        const damaged = edits.reduce((whole, [position, removed, added]) => {
          const at = position % whole.length;
          return Buffer.concat([whole.subarray(0, at), Buffer.from(added), whole.subarray(at + removed)]);
        }, bytes);
        await drain(readReply(cutAt(damaged, positions))).then(
          () => expect(JSON.parse(damaged.toString())).toBeTypeOf('object'),
          (error) => expect(error).toSatisfy(isOurs),
        );
      },
    ),
    fuzzOptions(600),
  );
});

test('any value under any type is encoded, or refused with an error of ours', () =>
  fc.assert(
    fc.asyncProperty(dataType, source, fc.boolean(), async (type, cell, binary) => {
      const body = `{"results":[{"columns":[{"name":"c","dataType":"${type}"}],"rows":[[${cell}]]}]}`;
      await drain(encodeReply(readReply([Buffer.from(body)]), { binary, status: 0, endsWithOk: false })).then(
        // The count, the column, an end, the row and another end.
        (payloads) => expect(payloads).toHaveLength(5),
        (error) => expect(error).toSatisfy(isOurs),
      );
    }),
    fuzzOptions(2000),
  ));

describe('the shortcut', () => {
  const quoted = (text) => JSON.stringify(text);
  const escaped = fc.constantFrom(
    ...'a é \\n \\" \\\\ \\/ \\b \\u003c \\u0000 \\u00E9 \\u2028 \\ud83d\\ude00 \\udc00'.split(' '),
  );
  const likely = {
    TINYINT: fc.integer({ min: -200, max: 300 }).map(String),
    INT: fc.constantFrom('0', '-0', '-1', '2147483647', '2147483648', '4294967295', '4294967296'),
    BIGINT: fc.bigInt({ min: -(10n ** 21n), max: 10n ** 21n }).map(String),
    DOUBLE: fc.double({ noNaN: true }).map(String),
    DECIMAL: fc.constantFrom('"1.50"', '"-0"', '"1."', '1.50', '01', '"1e5"'),
    DATETIME: fc.constantFrom('"2026-05-04 09:30:00.25"', '"2026-05-04"', '"2026-05-04T09:30:00"'),
    TIME: fc.constantFrom('"-838:59:59"', '"1:2:3"'),
    TEXT: fc.oneof(
      fc.string({ unit: 'binary', maxLength: 120, size: 'max' }).map(quoted),
      fc.string({ unit: escaped, maxLength: 200, size: 'max' }).map((text) => `"${text}"`),
    ),
    CHAR: fc.string({ unit: fc.constantFrom(...'n],é'), maxLength: 300, size: 'max' }).map(quoted),
    JSON: fc.oneof(
      fc.json({ maxDepth: 4 }),
      fc.array(fc.string({ unit: fc.constantFrom(...'"\\[]{},:né') }), { maxLength: 60, size: 'max' }).map(quoted),
    ),
    NOVEL: fc.constantFrom('"text"', '"a \\"b\\""', '"é"', '[1]', 'null'),
  };
  const body = fc.array(fc.constantFrom(...Object.keys(likely)), { minLength: 1, maxLength: 3 }).chain((types) => {
    const cells = types.map((type) => fc.oneof({ weight: 20, arbitrary: likely[type] }, source));
    const columns = JSON.stringify(types.map((dataType) => ({ name: 'c', dataType })));
    const nulls = Array(ROWS_BEFORE_SHORTCUT).fill(types.map(() => 'null'));
    return fc.array(fc.tuple(...cells), { minLength: 1, maxLength: 4 }).map((rows) => {
      return `{"results":[{"columns":${columns},"rows":[${[...nulls, ...rows].map((sources) => `[${sources}]`)}]}]}`;
    });
  });

  /** Gives the number of rows that took it. */
  async function expectSameOutcome(chunks, binary) {
    let taken = 0;
    const counting = (columns) => {
      const shortcut = plainRows(columns);
      return (chunk, start) => {
        const encoded = shortcut(chunk, start);
        taken += encoded?.payloads.length ?? 0;
        return encoded;
      };
    };
    const outcome = (shortcutFor) =>
      drain(encodeReply(readReply(chunks, shortcutFor), { binary, status: 0, endsWithOk: false })).then(
        (payloads) => payloads.map((payload) => payload.toString('latin1')),
        (error) => `${error.code}: ${error.message}`,
      );
    expect(await outcome((columns) => plainRows(columns) && counting(columns))).toEqual(await outcome(undefined));
    return taken;
  }

  test('gives the packets that the long way gives, in both protocols', async () => {
    let taken = 0;
    const property = fc.asyncProperty(
      body,
      fc.array(fc.nat(), { maxLength: 2 }),
      fc.boolean(),
      async (text, positions, binary) => {
        taken += await expectSameOutcome(cutAt(Buffer.from(text), positions), binary);
      },
    );
    await fc.assert(property, fuzzOptions(1500));
    expect(taken).toBeGreaterThan(1000);
  });

  test('accepts no damage that the long way refuses', () => {
    const added = fc.string({ unit: fc.constantFrom(...'"\\[]{},:.-eun0 \0é'), maxLength: 2 });
    const property = fc.asyncProperty(body, fc.nat(60), fc.nat(2), added, async (text, fromEnd, removed, put) => {
      const bytes = Buffer.from(text);
      const at = bytes.length - 4 - fromEnd;
      await expectSameOutcome(
        [Buffer.concat([bytes.subarray(0, at), Buffer.from(put), bytes.subarray(at + removed)])],
        false,
      );
    });
    return fc.assert(property, fuzzOptions(1500));
  });

  test.each([false, true])('leaves out only the rows that are too long for it (binary: %s)', async (binary) => {
    const lengths = [
      ...Array(ROWS_BEFORE_SHORTCUT).fill(0),
      248,
      249,
      250,
      65_000,
      65_536,
      70_000,
      65_000,
      65_000,
      65_000,
      1,
    ];
    const rows = lengths.map((length) => ['x'.repeat(length)]);
    for (const dataType of ['TEXT', 'JSON']) {
      const text = JSON.stringify({ results: [{ columns: [{ name: 'c', dataType }], rows }] });
      expect(await expectSameOutcome([Buffer.from(text)], binary)).toBe(8);
    }
  });
});

test('any text is sent unchanged, answered here, or refused with an error of ours', () => {
  const words = [
    'SET',
    'USE',
    'BEGIN',
    'END',
    'WITH',
    'INSERT',
    'DROP DATABASE',
    '/*!',
    '/*',
    '*/',
    '-- ',
    ...'\'"`\\();?@# \nx',
  ];
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom(...words), maxLength: 16 }),
      fc.boolean(),
      (script, noBackslashEscapes) => {
        const mode = { noBackslashEscapes };
        for (const { sql: statement } of statementsOf(script, mode)) {
          expect(script).toContain(statement);
          try {
            const plan = planStatement(statement, mode);
            if (plan.kind === 'send') expect(plan.sql).toBe(statement);
          } catch (error) {
            expect(error).toSatisfy(isOurs);
          }
        }
      },
    ),
    fuzzOptions(1000),
  );
});
