// Does what the first section of docs/handlers.md says: runs its commands, saves its files and compares its output.
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { run, scratch, tarball } from './install-scratch.mjs';
import { inProject } from './project.mjs';

const BLOCK = /(?:Save this as `(.+)`:\n\n)?^```(\w+)\n([\s\S]*?)^```/gm;
/** A reader has none of the check's own settings. */
const CLEAN_START = 'unset $(compgen -e SINGLESTOREDB_)';

export async function followWalkThrough() {
  const [, section] = readFileSync(inProject('docs/handlers.md'), 'utf8').split(/^## /m);
  const packed = (await tarball()).replace('file:', '');
  let folder = mkdtempSync(join(scratch, 'walk-through-'));
  copyFileSync(packed, join(folder, basename(packed)));

  let output = '';
  for (const [, file, language, text] of section.matchAll(BLOCK)) {
    if (file) writeFileSync(join(folder, file), text);
    else if (language === 'text') assert.equal(output, text.trim());
    else {
      assert.equal(language, 'sh', `The page does not say what to do with:\n${text}`);
      const lines = (await run(folder, 'bash', '-ec', `${CLEAN_START}\n${text}pwd`)).split('\n');
      folder = lines.pop();
      output = stripVTControlCharacters(lines.join('\n'));
    }
  }
  assert.match(output, /Tests +2 passed \(2\)/);
}
