import { expect, test } from 'vitest';
import { checkEncoding, decodeText } from '../../../handlers/files/decode-text.js';

function decode(hex, encoding) {
  const warnings = [];
  checkEncoding(encoding);
  return { text: decodeText(Buffer.from(hex, 'hex'), encoding, (message) => warnings.push(message)), warnings };
}

test.each([
  ['c3a9', 'utf8', 'é'],
  ['efbbbfc3a9', 'UTF-8', 'é'],
  ['efbbbf61', 'utf-8-sig', 'a'],
  ['f09f9982efbfbd', 'utf8mb4', '🙂\uFFFD'],
  ['fffee900', 'utf-16', 'é'],
  ['feff00e9', 'utf-16', 'é'],
  ['00e9', 'utf-16be', 'é'],
  ['fffe0000e9000000', 'utf-32', 'é'],
  ['e9', 'latin-1', 'é'],
  ['80', 'windows-1252', '€'],
  ['93fa967b', 'shift_jis', '日本'],
  ['', 'utf-16', ''],
])('%s in %s is %s', (hex, encoding, text) => {
  expect(decode(hex, encoding)).toEqual({ text, warnings: [] });
});

test.each([
  ['610ae962', 'utf8', 'Line 2 of the file is not valid utf8'],
  ['61f09f99', 'utf8', 'not valid'],
  ['e9', 'ascii', 'not valid'],
  ['81', 'windows-1252', 'not valid'],
  ['93', 'shift_jis', 'not valid'],
  ['610062', 'utf-16le', 'not valid'],
  ['00d8', 'utf-16le', 'not valid'],
  ['fffe6100', 'utf-8', "Use ENCODING 'utf-16le'"],
  ['efbbbf61', 'latin1', "Use ENCODING 'utf-8'"],
  ['feff0061', 'utf-16le', "Use ENCODING 'utf-16be'"],
  ['6100', 'utf-16', 'name the order'],
  ['61', 'hex', 'not a known encoding'],
  ['61', 'constructor', 'not a known encoding'],
  ['61', '', 'not a known encoding'],
])('%s in %j is refused', (hex, encoding, words) => {
  expect(() => decode(hex, encoding)).toThrow(words);
});

test.each([
  ['c3a9', 'latin1', 'looks like utf-8'],
  ['936194', 'latin1', 'control characters'],
  ['61006200', 'utf8', 'control characters'],
])('%s in %s raises a warning', (hex, encoding, words) => {
  expect(decode(hex, encoding).warnings).toEqual([expect.stringContaining(words)]);
});
