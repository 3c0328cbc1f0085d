import { chmodSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { LocalFiles } from '../../../src/engine/local-files/index.js';
import { isPlainName } from '../../../src/engine/local-files/paths.js';
import { useFolder } from '../../handlers/files/support.js';

const local = useFolder();
const text = (content) => () => [Buffer.from(content)];
const readText = async (files, path) => (await (await files.read(path)).toArray()).join('');

describe('with a root', () => {
  function confined() {
    local.put({ 'root/in/f': 'inside', 'root-sibling/f': 'outside' });
    symlinkSync(local.at('root'), local.at('alias'));
    symlinkSync('in', local.at('root/inward'));
    symlinkSync('../root-sibling', local.at('root/outward'));
    return new LocalFiles({ access: { root: local.at('alias') } });
  }

  test('relative paths start there, and links that stay inside work', async () => {
    const files = confined();
    for (const path of ['in/f', 'inward/f', 'in/../in/f', local.at('root/in/f')])
      expect(await readText(files, path)).toBe('inside');
    await files.write('..new', text('made'));
    expect(await readText(files, local.at('alias/..new'))).toBe('made');
  });

  test.each(['../root-sibling/f', 'outward/f', 'outward/new/deeper', '..', '/', '~'])(
    '%s is out of reach',
    async (path) => {
      const files = confined();
      for (const attempt of [
        () => files.info(path),
        () => files.read(path),
        () => files.tree(path),
        () => files.write(path, text('x'), { overwrite: true }),
        () => files.writeFolder(path, (folder) => folder.addFile('f', text('x')), { overwrite: true }),
      ]) {
        await expect(attempt()).rejects.toThrow('leads outside');
      }
      expect(local.content('root-sibling')).toEqual({ f: 'outside' });
    },
  );

  test('a tree with a link that leads out is refused', async () => {
    await expect(confined().tree('.')).rejects.toThrow("'./outward' leads outside");
  });

  test('a dangling link is not written through', async () => {
    const files = confined();
    symlinkSync('../root-sibling/new', local.at('root/dangling'));
    for (const path of ['dangling', 'dangling/f']) {
      await expect(files.write(path, text('x'), { overwrite: true })).rejects.toMatchObject({
        code: 'FUSION_LOCAL_FILE_ERROR',
      });
    }
    expect(local.content('root-sibling')).toEqual({ f: 'outside' });
  });

  test('an error does not reveal where the root is', async () => {
    const { message } = await confined()
      .info('missing')
      .catch((error) => error);
    expect(message).toContain("'missing'");
    expect(message).not.toContain(local.path);
  });

  test('a root that does not exist is an error, not a folder to create', async () => {
    const files = new LocalFiles({ access: { root: local.at('typo') } });
    await expect(files.write('f', text('x'))).rejects.toThrow('does not exist');
    expect(local.content()).toEqual({});
  });
});

test('a tree follows links, and refuses a loop', async () => {
  local.put({ 'top/b/f': 'four', 'else/g': '' });
  symlinkSync('../else', local.at('top/a'));
  expect((await new LocalFiles().tree(local.at('top'))).map(({ name }) => name)).toEqual(['a', 'a/g', 'b', 'b/f']);
  symlinkSync('..', local.at('top/b/up'));
  await expect(new LocalFiles().tree(local.at('top'))).rejects.toThrow('leads back');
});

test('overwriting keeps the permissions, and a link to the file', async () => {
  local.put({ secret: 'old' });
  chmodSync(local.at('secret'), 0o600);
  symlinkSync('secret', local.at('current'));
  await new LocalFiles().write(local.at('current'), text('new'), { overwrite: true });
  expect(local.content()).toEqual({ secret: 'new', current: 'link' });
  expect(statSync(local.at('secret')).mode & 0o777).toBe(0o600);
});

test('a file that appears during the write is not replaced', async () => {
  const content = () => {
    local.put({ f: 'theirs' });
    return [Buffer.from('ours')];
  };
  await expect(new LocalFiles().write(local.at('f'), content)).rejects.toThrow('already there');
  expect(local.content()).toEqual({ f: 'theirs' });
});

test('only regular files are read or replaced', async () => {
  await expect(new LocalFiles().read('/dev/null')).rejects.toThrow('neither a regular file nor a folder');
  await expect(new LocalFiles({ dryRun: true }).write('/dev/null', text(''), { overwrite: true })).rejects.toThrow(
    'not a regular file',
  );
});

test.each(['', 'a\0b', 'out\new.csv'])('%j is not written', async (path) => {
  const files = new LocalFiles({ access: { root: local.path } });
  await expect(files.write(path, text('x'))).rejects.toMatchObject({ code: 'FUSION_LOCAL_FILE_ERROR' });
  expect(local.content()).toEqual({});
});

test('a dry run writes nothing and asks for no content', async () => {
  const files = new LocalFiles({ dryRun: true });
  const content = vi.fn();
  await files.write(local.at('new/f'), content);
  await files.writeFolder(local.at('tree'), async (folder) => {
    await folder.addFolder('a');
    await folder.addFile('a/f', content);
  });
  expect(content).not.toHaveBeenCalled();
  expect(local.content()).toEqual({});
});

test.each(['../f', 'a/../../f', '/f', 'a//f', '.'])('the name %j has no place in a folder', async (name) => {
  const writing = new LocalFiles().writeFolder(local.at('out'), (folder) => folder.addFile(name, text('x')));
  await expect(writing).rejects.toThrow('cannot be used');
  expect(local.content()).toEqual({});
});

test.each(['..\\f', 'C:f', 'f:stream', 'NUL', 'com1.txt', 'f.', 'f '])(
  '%j is a plain name, except on Windows',
  (name) => {
    expect([isPlainName(name, 'linux'), isPlainName(name, 'win32')]).toEqual([true, false]);
  },
);
