import picocolors from 'picocolors';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { renderMarkdown } from '../../src/cli/output/markdown.js';
import { describeProgress } from '../../src/cli/output/progress.js';
import { wrapCode } from '../../src/cli/output/wrap.js';
import { lookAlikeHint } from '../../src/cli/shell/look-alikes.js';
import { FusionSession, registry } from '../../src/engine.js';
import { nearMiss } from '../../src/sql/near-miss.js';

const plain = picocolors.createColors(false);
const keys = registry.handlers.map(({ command }) => command);

test.each([
  ['SHOW WORKSPACE GROUP', 'SHOW WORKSPACE GROUPS'],
  ["show workspace group like 'a%'", 'SHOW WORKSPACE GROUPS'],
  ['SHOW WORKSPACE', 'SHOW WORKSPACES'],
  ['SHOW WORKSPACE IN GROUP prod', 'SHOW WORKSPACES'],
  ['SHOW WORK SPACES', 'SHOW WORKSPACES'],
  ['SHOW REGOINS', 'SHOW REGIONS'],
  ['SHOW STAGE', 'SHOW STAGE FILES'],
  ["DROP JOB 'j'", 'DROP JOBS'],
  ['SHOW TABLE', undefined],
  ['DROP ROLE', undefined],
  ['SHOW', undefined],
  ['SELEC 1', undefined],
  ['CREATE TABLE workspace (', undefined],
])('the near miss of %s is %s', (sql, key) => {
  expect(nearMiss(sql, keys)).toBe(key);
});

test.each([
  ['DROP WORKSPACE w IN GROUP g', true],
  ['DROP WORKSPACE GROUP g', true],
  ['DROP STARTER WORKSPACE s', true],
  ["DROP STAGE FOLDER 'a' RECURSIVE", true],
  ["DROP SHARED FOLDER 'a' RECURSIVE", true],
  ["CREATE STAGE FOLDER 'a' OVERWRITE", true],
  ['DROP CUSTOM MODEL m', true],
  ["DROP STAGE FOLDER 'recursive'", false],
  ["RENAME STAGE FOLDER 'a' TO 'b' OVERWRITE", true],
  ["RENAME STAGE FOLDER 'a' TO 'b'", false],
  ["DROP STAGE FILE 'a'", false],
  ['SHOW STAGE FILES RECURSIVE', false],
])('whether %s asks first: %s', async (sql, asks) => {
  expect((await new FusionSession().destruction(sql)) !== undefined).toBe(asks);
});

test.each([
  ['SHOW\u00a0REGIONS', 'U+00A0'],
  ['SELECT \u2018a b\u2019', 'a curly quote'],
  ['SELECT 1\u200b', 'an invisible character'],
])('a look-alike in %j is named', (sql, name) => {
  expect(lookAlikeHint(sql)).toContain(name);
});

test('look-alikes in text and comments are nobody’s fault', () => {
  expect(lookAlikeHint("SELEC 'it\u2019s', `a\u00a0b`, café /* \u2014 */")).toBeUndefined();
});

test('syntax is broken between clauses', () => {
  expect(wrapCode('  BREW [ WITH MILK ] [ WITH TWO SUGARS ]\n  NOW', 30).split('\n')).toEqual([
    '  BREW [ WITH MILK ]',
    '      [ WITH TWO SUGARS ]',
    '  NOW',
  ]);
});

test('Markdown is wrapped and loses its marks', () => {
  const markdown = [
    '# BREW TEA\n\nBrews **one** pot of\n`tea`, as [this](https://example.com) says.\n',
    '## Remarks\n\n* A remark that is long enough to be wrapped.\n* Short.\n\n```sql\nBREW TEA\n  # strong\n```',
  ].join('\n');
  expect(renderMarkdown(markdown, 36, plain).split('\n')).toEqual([
    'BREW TEA',
    '  Brews one pot of tea, as this',
    '  (https://example.com) says.',
    '',
    'Remarks',
    '  • A remark that is long enough to',
    '    be wrapped.',
    '  • Short.',
    '',
    '    BREW TEA',
    '      # strong',
    '',
  ]);
});

test('progress shows a bar for a transfer and the state for a wait', () => {
  const transfer = { kind: 'transfer', label: 'a.csv', bytes: 512 * 1024, totalBytes: 2 * 1024 * 1024 };
  expect(describeProgress(transfer, 2000, 80)).toBe('⠋ a.csv █████░░░░░░░░░░░░░░░ 25% of 2.0 MiB (2.0 s)');
  expect(describeProgress({ ...transfer, totalBytes: undefined }, 2000, 80)).toBe('⠋ a.csv 512.0 KiB (2.0 s)');
  expect(describeProgress({ kind: 'wait', label: 'etl', state: 'PENDING' }, 61_000, 80)).toBe(
    '⠋ etl: PENDING (1 min 1 s)',
  );
});

test('progress stays on one line of a narrow terminal', () => {
  const line = describeProgress({ kind: 'transfer', label: `\n${'東'.repeat(60)}`, bytes: 1, totalBytes: 2 }, 0, 60);
  expect(stringWidth(line)).toBeLessThanOrEqual(60);
  expect(line).toMatch(/^⠋ \\n東+… .* 50% of 2 B \(0 ms\)$/);
});
