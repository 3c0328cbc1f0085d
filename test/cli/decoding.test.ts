import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { checkEncoding, decodeLines } from '../../src/cli/script/decoding.js';

const LINES = ["SELECT 'café", '', "東京 😀 \ufffd';", 'SELECT 2'];

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function read(bytes, { size = 1024, encoding = undefined, into = [] } = {}) {
  for await (const lines of decodeLines(inChunks(bytes, size), 'a.sql', encoding)) into.push(...lines);
  return into;
}

const forms = ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].flatMap((encoding) =>
  [true, false].flatMap((addBOM) => ['\n', '\r\n', '\r'].map((ending) => ({ encoding, addBOM, ending }))),
);

test.each(forms)('reads $encoding, mark $addBOM, ending $ending, however it is cut', async (form) => {
  const bytes = iconv.encode(LINES.join(form.ending), form.encoding, { addBOM: form.addBOM });
  for (const size of [1, 2, 3, 7, 1024]) expect(await read(bytes, { size })).toEqual(LINES);
});

test('keeps a lone CR that is data', async () => {
  expect(await read(Buffer.from("SELECT 'a\rb';\n"))).toEqual(["SELECT 'a\rb';"]);
});

test('reads empty and tiny input', async () => {
  expect(await read(Buffer.alloc(0))).toEqual([]);
  expect(await read(Buffer.from('?'))).toEqual(['?']);
});

test('drops the marks of files that were joined', async () => {
  expect(await read(Buffer.from('\ufeffa\n\ufeffb\n'))).toEqual(['a', 'b']);
});

test.each([1, 1024])('stops at the line that is in a code page, and names the flag', async (size) => {
  const bytes = iconv.encode("SELECT 1;\nSELECT 2; SELECT 'café';\n", 'windows-1252');
  const into = [];
  await expect(read(bytes, { size, into })).rejects.toThrow(/Line 2 of a\.sql is not valid UTF-8.*--encoding/);
  expect(into).toEqual(['SELECT 1;']);
});

test.each([
  ['windows-1252', 'café €'],
  ['shift_jis', '東京 表'],
])('reads %s when told to', async (encoding, line) => {
  expect(await read(iconv.encode(line, encoding), { encoding, size: 1 })).toEqual([line]);
});

test('believes a byte-order mark over the flag', async () => {
  expect(await read(Buffer.from('\ufeffcafé'), { encoding: 'latin1' })).toEqual(['café']);
});

test('refuses bytes that the named code page lacks, and a name that is not known', async () => {
  await expect(read(Buffer.from([0x61, 0x81]), { encoding: 'windows-1252' })).rejects.toThrow('not valid WINDOWS-1252');
  expect(() => checkEncoding('klingon')).toThrow('--encoding does not know "klingon"');
});
