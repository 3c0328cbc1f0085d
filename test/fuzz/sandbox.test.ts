import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROUTES } from '../../src/sandbox/routes/index.js';
import { demo } from '../../src/sandbox.js';
import { setUp } from '../sandbox/support.js';
import { fuzzOptions } from '../support/fuzz.js';

const ids = Object.values(demo).flatMap((value) => (typeof value === 'string' ? value : Object.values(value)));
const keys = fc.constantFrom(
  ...'name value size sizeConfig firewallRanges kai force limit start end fields newPath egressID schedule expiresAt autoSuspend __proto__'.split(
    ' ',
  ),
);
const segment = fc.oneof(fc.constantFrom(...ids, 'shared', 'models', '%', '..'), fc.string().map(encodeURIComponent));

test('no request gets a 5xx', async () => {
  const { send } = await setUp({ transitionMs: 0 });
  const property = fc.asyncProperty(
    fc.constantFrom(...ROUTES),
    segment,
    segment,
    fc.dictionary(keys, fc.string()),
    fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue())),
    async ({ method, pattern }, id, rest, query, body) => {
      const template = pattern.source.slice(1, -1).replaceAll('\\/', '/');
      const path = template.replaceAll('([^/]+)', () => id).replace('(/.*|)', () => `/${rest}`);
      const { status, text } = await send(method, `${path}?${new URLSearchParams(query)}`, body);
      expect(status, text).toBeLessThan(500);
    },
  );
  await fc.assert(property, fuzzOptions(500));
});

test('an upload is stored byte for byte, however much it looks like multipart framing', async () => {
  const { sandbox, upload } = await setUp();
  let count = 0;
  const content = fc.array(fc.constantFrom('\r', '\n', '-', '\r\n--', '\r\n------formdata-undici-', '\0', 'é'));
  const property = fc.asyncProperty(content, async (pieces) => {
    await upload(`/v1/files/fs/shared/${++count}`, pieces.join(''));
    expect(sandbox.files('shared').get(`${count}`)).toEqual(Buffer.from(pieces.join('')));
  });
  await fc.assert(property, fuzzOptions(100));
});
