import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { afterEach, beforeEach } from 'vitest';

/** Gives each test an empty local folder. */
export function useFolder() {
  const folder = {
    path: '',
    at: (name) => join(folder.path, name),

    /** Makes files; a name that ends in a slash makes a folder. */
    put(files) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(name.endsWith('/') ? folder.at(name) : dirname(folder.at(name)), { recursive: true });
        if (!name.endsWith('/')) writeFileSync(folder.at(name), content);
      }
    },

    /** All that is there, hidden files included, in the form that `put` takes. */
    content(below = '') {
      const entries = readdirSync(folder.at(below), { recursive: true, withFileTypes: true }).map((entry) => {
        const path = join(entry.parentPath, entry.name);
        const name = relative(folder.at(below), path);
        if (entry.isDirectory()) return [`${name}/`, ''];
        return [name, entry.isFile() ? readFileSync(path, 'utf8') : 'link'];
      });
      return Object.fromEntries(entries);
    },
  };
  beforeEach(() => {
    folder.path = realpathSync(mkdtempSync(join(tmpdir(), 'fusion-files-')));
  });
  afterEach(() => rmSync(folder.path, { recursive: true, force: true }));
  return folder;
}

/** A space of the sandbox in the same form. */
export function remote(sandbox, space) {
  return Object.fromEntries([...sandbox.files(space)].map(([path, bytes]) => [path, bytes.toString()]));
}

export const names = (rows) => rows.map(({ Name }) => Name);
