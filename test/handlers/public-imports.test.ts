import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import * as engine from '../../src/engine.js';
import * as management from '../../src/management.js';

const FOLDER = new URL('../../handlers/', import.meta.url);

/** Each entry module exports every type of the inner module that handlers take it from. */
const ENTRIES = { 'src/engine/index.js': engine, 'src/management/index.js': management };

function importsFromSource(file) {
  const statements = readFileSync(new URL(file, FOLDER), 'utf8').matchAll(
    /^import (type )?([^;]*) from '(\.[^']*)';/gm,
  );
  return Array.from(statements, ([, typesOnly, names, path]) => ({
    from: posix.join('handlers', posix.dirname(file), path),
    values: typesOnly ? [] : names.match(/\w[\w ]*\w/g).filter((name) => !name.startsWith('type ')),
  })).filter(({ from }) => from.startsWith('src/'));
}

test('the built-in handlers import only what a third party can', () => {
  const files = readdirSync(FOLDER, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) => importsFromSource(file.replaceAll('\\', '/')));
  expect(new Set(imports.map(({ from }) => from))).toEqual(new Set(Object.keys(ENTRIES)));
  expect(imports.flatMap(({ from, values }) => values.filter((name) => !(name in ENTRIES[from])))).toEqual([]);
});
