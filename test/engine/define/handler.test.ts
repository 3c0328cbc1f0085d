import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  defineHandler,
  defineListing,
  durationParam,
  FusionError,
  keywordParam,
  Registry,
  referenceParam,
  runFusion,
  timeParam,
  z,
} from '../../../src/engine.js';

const grammar = `
  BREW TEA blend [ cups ] [ steep ] [ at ] [ style ];
  blend = { blend_id | blend_name }
  blend_id = ID '<id>'
  blend_name = '<name>'
  cups = CUPS <integer>
  steep = FOR _amount _unit
  _amount = <integer>
  _unit = { SECONDS | MINUTES }
  at = AT '<time>'
  style = AS '<style>'
`;

async function paramsOf(sql, definition, options = {}) {
  const run = vi.fn();
  await runFusion(sql, { registry: new Registry([defineHandler({ grammar, run, ...definition })]), ...options });
  return run.mock.calls[0][0];
}

describe('defining', () => {
  test.each([
    [{ grammar }, 'needs a `run` function'],
    [{ run() {} }, 'needs a `grammar` string'],
    [{ grammar, run() {}, params: { cups: Number } }, 'must be a zod schema'],
    [{ grammar, run() {}, params: null }, 'must be a zod schema'],
    [{ grammar, run() {}, params: { cup: z.number() } }, "params of BREW TEA name 'cup'"],
    [{ grammar, run() {}, params: z.object({ cup: z.number() }) }, "params of BREW TEA name 'cup'"],
    [{ grammar, run() {}, params: z.object({ amount: z.number() }).transform(String) }, "name 'amount'"],
    [{ grammar, run() {}, validators: { mugs: Number } }, "validators of BREW TEA name 'mugs'"],
  ])('refuses a bad definition (%#)', (definition, message) => {
    expect(() => defineHandler(definition)).toThrow(
      expect.objectContaining({ code: 'FUSION_REGISTRATION_ERROR', message: expect.stringContaining(message) }),
    );
  });

  test('a bad grammar fails at once', () => {
    expect(() => defineHandler({ grammar: 'BREW TEA blend;', run() {} })).toThrow(
      expect.objectContaining({ code: 'FUSION_GRAMMAR_ERROR' }),
    );
  });

  test('parse checks the syntax and leaves the values for later', () => {
    const handler = defineHandler({ grammar, params: z.object({ cups: z.number().max(4) }), run() {} });
    expect(handler.parse('BREW TEA assam CUPS 9')).toMatchObject({ blend: { blend_name: 'assam' }, cups: 9 });
  });
});

describe('checking values', () => {
  test('the shared schemas convert common clauses', async () => {
    const params = z.object({
      blend: referenceParam,
      steep: durationParam,
      at: timeParam,
      style: keywordParam(['Iced']),
    });
    expect(await paramsOf("BREW TEA ID b1 FOR 4 minutes AT '2031-03-01 10:00' AS iCED", { params })).toEqual({
      blend: { id: 'b1' },
      steep: 240,
      at: new Date('2031-03-01T10:00:00Z'),
      style: 'Iced',
    });
  });

  test('an absent clause suits nullable, optional and default alike', async () => {
    const params = z.object({ cups: z.number().default(2), at: timeParam.optional(), style: z.string().nullable() });
    expect(await paramsOf('BREW TEA assam', { params })).toEqual({ cups: 2, style: null });
  });

  test('a refusal names the key and never the value', async () => {
    const params = z.object({ style: z.string().min(20), at: timeParam.optional() });
    const error = await paramsOf("BREW TEA assam AS 'hunter2'", { params }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'FUSION_INVALID_VALUE' });
    expect(error.message).toMatch(/^Invalid style in BREW TEA: .*20/);
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  test('validators see values and defaults, and run before the schema', async () => {
    const validators = { cups: (cups) => cups ?? 1, style: async (style) => style.toUpperCase() };
    const params = z.object({ cups: z.number(), style: z.literal('ICED') });
    expect(await paramsOf('BREW TEA assam AS iced', { validators, params })).toEqual({ cups: 1, style: 'ICED' });
  });

  test.each([
    [new Error('too many'), 'FUSION_INVALID_VALUE', 'Invalid cups in BREW TEA: too many'],
    [new FusionError('FUSION_LIMIT_EXCEEDED', 'No.'), 'FUSION_LIMIT_EXCEEDED', 'No.'],
  ])('a validator that throws stops the statement (%#)', async (thrown, code, message) => {
    const run = vi.fn();
    const validators = { cups: () => Promise.reject(thrown) };
    await expect(paramsOf('BREW TEA assam', { validators, run })).rejects.toMatchObject({ code, message });
    expect(run).not.toHaveBeenCalled();
  });

  test('a preview command warns', async () => {
    const onWarning = vi.fn();
    await paramsOf('BREW TEA assam', { preview: true }, { onWarning });
    expect(onWarning.mock.calls).toEqual([['BREW TEA is a preview command: its syntax may change.']]);
  });
});

describe('schemas by key', () => {
  test('convert their keys after the validators, and let the others through', async () => {
    const params = {
      blend: referenceParam,
      cups: z.number().default(2),
      at: timeParam.optional(),
      steep: z.literal(60),
    };
    const validators = { steep: (steep) => steep ?? 60 };
    expect(await paramsOf('BREW TEA assam AS iced', { params, validators })).toMatchObject({
      blend: { name: 'assam' },
      cups: 2,
      at: undefined,
      steep: 60,
      style: 'iced',
    });
  });

  test('a schema of all the params still strips or refuses the others, and is not followed by `refine`', async () => {
    const shape = { cups: z.number() };
    const refine = vi.fn();
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(await paramsOf('BREW TEA assam CUPS 1', { params: z.object(shape), refine })).toStrictEqual({ cups: 1 });
    await expect(paramsOf('BREW TEA assam CUPS 1', { params: z.strictObject(shape) })).rejects.toThrow('Unrecognized');
    await paramsOf('BREW TEA assam', { refine });
    expect(refine).not.toHaveBeenCalled();
    expect(warn.mock.calls).toEqual(Array(2).fill([expect.stringMatching(/refine .* never called/), 'FusionWarning']));
  });

  test.each([
    [z.coerce.number().default(30), 30, 30],
    [z.coerce.string().optional(), undefined, undefined],
    [z.coerce.date().optional(), undefined, undefined],
    [z.coerce.number().nullable(), null, null],
    [z.number().nullable().default(2), 2, null],
  ])('an absent clause is not coerced: %#', async (cups, byKey, inWhole) => {
    expect((await paramsOf('BREW TEA assam', { params: { cups } })).cups).toBe(byKey);
    expect((await paramsOf('BREW TEA assam', { params: z.object({ cups }) })).cups).toBe(inWhole);
  });

  test.each([
    [z.array(z.string()).default(['x']), ['x']],
    [z.array(z.string()).min(1).optional(), undefined],
    [z.array(z.string()), []],
  ])('an absent list: %#', async (tags, expected) => {
    const definition = { grammar: "BREW TEA [ tags ];\ntags = TAGGED '<tag>',...", params: { tags } };
    expect((await paramsOf('BREW TEA', definition)).tags).toEqual(expected);
  });

  test('a rule inside another cannot have one, since it would never see the value', () => {
    expect(() => defineHandler({ grammar, params: { blend_name: z.string().optional() }, run() {} })).toThrow(
      /'blend_name', whose rule is inside another/,
    );
  });

  test.each([JSON.parse, (text) => new URL(text)])('one that throws shows no part of a secret: %#', async (read) => {
    const definition = {
      grammar: "BREW TEA pw;\npw = WITH PASSWORD '<password>'",
      params: { pw: z.string().transform((text) => read(text)) },
    };
    const error = await paramsOf("BREW TEA WITH PASSWORD 'hunter2-and-a-much-longer-tail'", definition).catch((e) => e);
    expect(error).toBeInstanceOf(FusionError);
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  test.each([
    ['CUPS 1 FOR -1 SECONDS', 'Invalid steep.amount in BREW TEA: a duration cannot be negative'],
    ['', 'Invalid cups in BREW TEA: how many?'],
    ['CUPS 9 AS iced', 'Invalid values in BREW TEA: too much ice'],
    ['CUPS 1 FOR 1 MINUTES AS iced', 'Invalid steep in BREW TEA: the ice would melt'],
  ])('%s is refused by a check and by a run alike', async (clauses, message) => {
    const definition = {
      params: { cups: z.number('how many?'), steep: durationParam.optional() },
      async refine({ cups, steep, style }, refuse) {
        if (style && cups > 2) refuse('too much ice');
        if (style && steep >= 60) refuse('the ice would melt', 'steep');
      },
    };
    const sql = `BREW TEA assam ${clauses}`;
    const error = { code: 'FUSION_INVALID_VALUE', message };
    await expect(defineHandler({ grammar, run() {}, ...definition }).check(sql)).rejects.toMatchObject(error);
    await expect(paramsOf(sql, definition)).rejects.toMatchObject(error);
  });
});

describe('listings', () => {
  const definition = {
    grammar: 'SHOW TEAS [ <like> ] [ <where> ] [ <extended> ] [ <order-by> ] [ <limit> ];',
    params: z.object({}),
    list: () => ['sencha', 'assam', 'oolong', 'silver'],
    columns: { Letters: ['INTEGER', (tea) => tea.length], Name: (tea) => tea },
    extended: { Initial: (tea) => tea[0] },
  };
  const show = (clauses, changes = {}) =>
    runFusion(`SHOW TEAS ${clauses}`, { registry: new Registry([defineListing({ ...definition, ...changes })]) });

  test("apply the default that a clause's own schema gives", async () => {
    const params = { limit: z.number().default(2) };
    expect((await show('', { params })).rows).toHaveLength(2);
    expect((await show('LIMIT 3', { params })).rows).toHaveLength(3);
  });

  test('clauses apply in SQL order, however they are typed', async () => {
    const result = await show("LIMIT 1 ORDER BY name DESC LIKE '%s%' WHERE Initial <> 'a' EXTENDED");
    expect(result.toObjects()).toEqual([{ Letters: 6, Name: 'silver', Initial: 's' }]);
  });

  test('LIKE can test another column', async () => {
    expect((await show("LIKE '5'", { like: 'letters' })).rows).toEqual([[5, 'assam']]);
  });

  test.each([
    ['ORDER BY Colour', /^Unknown column 'Colour'\. The columns are: Letters, Name\.$/],
    ['WHERE Name = assam', /Unknown column 'assam'.* text needs quotes/],
    ["WHERE Initial = 'a'", /Unknown column 'Initial'.* Add EXTENDED/],
  ])('%s is refused before anything is fetched', async (clauses, message) => {
    const list = vi.fn();
    await expect(show(clauses, { list })).rejects.toThrow(message);
    expect(list).not.toHaveBeenCalled();
  });

  test('mistakes in a listing are named', async () => {
    await expect(show('', { list: () => 'teas' })).rejects.toThrow('must give an array, not a string');
    expect(() => defineListing({ ...definition, columns: {} })).toThrow('at least one column');
    expect(() => defineListing({ ...definition, like: 'Colour' })).toThrow("Unknown column 'Colour'");
  });
});
