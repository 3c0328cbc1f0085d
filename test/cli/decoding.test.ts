import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { checkEncoding, readLines } from '../../src/cli/shell/script/decoding.js';

const LINES = ["SELECT 'café',", '', "'東京 😀 \ufffd';", 'SELECT 2'];

async function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function read(bytes, { size = 1024, ...options }: Record<string, unknown> = {}) {
  let whole = '';
  for await (const { text, isBytes } of readLines(inChunks(bytes, size), 'a.sql', options)) {
    whole += isBytes ? Buffer.from(text, 'latin1').toString() : text;
  }
  return whole.replace(/^\ufeff/, '');
}

const forms = ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].flatMap((encoding) =>
  [true, false].flatMap((addBOM) => ['\n', '\r\n', '\r'].map((ending) => ({ encoding, addBOM, ending }))),
);

test.each(forms)('reads $encoding, mark $addBOM, ending $ending, however it is cut', async (form) => {
  const bytes = iconv.encode(LINES.join(form.ending), form.encoding, { addBOM: form.addBOM });
  for (const size of [1, 2, 3, 7, 1024]) expect(await read(bytes, { size })).toBe(LINES.join('\n'));
});

test('keeps a CR that is data', async () => {
  expect(await read(Buffer.from("SELECT 'a\rb\r\r\nc';\r\n"))).toBe("SELECT 'a\rb\r\nc';\n");
  expect(await read(Buffer.from("SELECT 'a\rb';\rSELECT 2"))).toBe("SELECT 'a\rb';\nSELECT 2");
  expect(await read(Buffer.from("SELECT 'a\r\nb';\r\n"), { binaryMode: true })).toBe("SELECT 'a\r\nb';\r\n");
});

test('reads empty and tiny input', async () => {
  expect(await read(Buffer.alloc(0))).toBe('');
  expect(await read(Buffer.from('?'))).toBe('?');
});

test.each([
  ['windows-1252', 'café €'],
  ['shift_jis', '東京 表'],
])('reads %s when told to', async (encoding, line) => {
  expect(await read(iconv.encode(line, encoding), { encoding, size: 1 })).toBe(line);
});

test('believes a byte-order mark over the flag', async () => {
  expect(await read(Buffer.from('\ufeffcafé'), { encoding: 'latin1' })).toBe('café');
});

test('refuses bytes that the named code page lacks, and a name that is not known', async () => {
  await expect(read(Buffer.from([0x61, 0x81]), { encoding: 'windows-1252' })).rejects.toThrow('not valid WINDOWS-1252');
  expect(() => checkEncoding('klingon')).toThrow('--encoding does not know "klingon"');
});
