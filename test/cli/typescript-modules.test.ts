import { expect, test } from 'vitest';
import { runCli, scratchFolder } from './support.js';

const handler = (text, head = '') => `${head}
import { defineHandler, FusionSQLResult, SQLHandler } from 'fusion-sql/engine';
const greet: SQLHandler = defineHandler({
  grammar: 'SHOW GREETING;',
  run: () => new FusionSQLResult().addField('Text', 'STRING').setRows([[${text}]]),
});
export default greet;`;

function load(files) {
  const args = ['--handlers', Object.keys(files)[0], '--format', 'tsv', '-e', 'SHOW GREETING'];
  return runCli(args, { cwd: scratchFolder(files) });
}

const WORDS = "export const text: string = 'Grüß dich';";
const importing = (from) => handler('text', `import { text } from '${from}';`);

test.each([
  ['in a folder with no package', { 'my #1 commands.ts': handler("'Grüß dich' as string") }],
  ['as .mts, as Notepad saves it', { 'a.mts': `\ufeff${handler("'Grüß dich'").replaceAll('\n', '\r\n')}` }],
  ['named in upper case', { 'A.TS': handler('text', "import text from './W.CTS';"), 'W.CTS': "export = 'Grüß dich';" }],
  ['in a CommonJS package', { 'a.ts': handler("'Grüß dich'"), 'package.json': '{ "type": "commonjs" }' }],
  ['with an enum', { 'a.ts': handler('Word.Hello', "enum Word { Hello = 'Grüß dich' }") }],
  [
    'with a parameter property',
    { 'a.ts': handler("new Box('Grüß dich').text", 'class Box { constructor(readonly text: string) {} }') },
  ],
  ['importing ./words.js', { 'a.ts': importing('./words.js'), 'words.ts': WORDS }],
  ['importing ./words.ts', { 'a.ts': importing('./words.ts'), 'words.ts': WORDS }],
  ['importing ./words', { 'a.ts': importing('./words'), 'words.ts': WORDS }],
  ['importing JSON', { 'a.ts': handler('words[0]', "import words from './w.json';"), 'w.json': '["Grüß dich"]' }],
  ['importing CommonJS', { 'a.ts': handler('text', "import text from './w.cjs';"), 'w.cts': "export = 'Grüß dich';" }],
])('--handlers loads TypeScript %s', async (_, files) => {
  expect(await load(files)).toMatchObject({ code: 0, stdout: 'Text\nGrüß dich\n', stderr: '' });
});

test.each([
  ['a syntax error', { 'a.ts': importing('./words'), 'words.ts': '\nconst text: = 1;' }, /words\.ts:2:13\)/],
  ['a missing import', { 'a.ts': importing('./words.js') }, /Cannot find module .*words\.js/],
  ['a code page', { 'a.ts': importing('./words'), 'words.ts': Buffer.from(WORDS, 'latin1') }, /words\.ts is not UTF-8/],
])('%s in TypeScript is named', async (_, files, message) => {
  expect(await load(files)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});
