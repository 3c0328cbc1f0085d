import { describe, expect, test } from 'vitest';
import { useFusion } from '../../support/fusion.js';
import { names, remote, useFolder } from './support.js';

const fusion = useFusion({ empty: true });
const local = useFolder();

describe.each(['personal', 'shared'])('the %s space', (space) => {
  const root = `/v1/files/fs/${space}`;

  test('a file is uploaded, listed, downloaded, replaced and dropped', async () => {
    local.put({ 'n.ipynb': '{"v":1}', 'next.ipynb': '{"v":2}' });
    await fusion.rows(`UPLOAD ${space} FILE TO 'Q1 plan.ipynb' FROM ?`, [local.at('n.ipynb')]);
    expect(fusion.changes()).toEqual([{ method: 'PUT', path: `${root}/Q1%20plan.ipynb` }]);
    expect(await fusion.rows(`SHOW ${space} FILES EXTENDED WHERE Size = 7`)).toMatchObject([
      { Name: 'Q1 plan.ipynb', Type: 'notebook' },
    ]);
    expect(await fusion.rows(`DOWNLOAD ${space} FILE 'Q1 plan.ipynb' ENCODING 'utf-8'`)).toEqual([{ Data: '{"v":1}' }]);

    const replace = `UPLOAD ${space} FILE TO 'Q1 plan.ipynb' FROM ?`;
    expect((await fusion.error(replace, [local.at('next.ipynb')])).code).toBe('FUSION_ALREADY_EXISTS');
    await fusion.rows(`${replace} OVERWRITE`, [local.at('next.ipynb')]);
    expect(remote(fusion.sandbox, space)).toEqual({ 'Q1 plan.ipynb': '{"v":2}' });
    await fusion.rows(`DOWNLOAD ${space} FILE 'Q1 plan.ipynb' TO ?`, [local.at('out/')]);
    expect(local.content('out')).toEqual({ 'Q1 plan.ipynb': '{"v":2}' });

    await fusion.rows(`drop ${space} file 'Q1 plan.ipynb' recursive`);
    expect(fusion.changes().at(-1)).toEqual({ method: 'DELETE', path: `${root}/Q1%20plan.ipynb` });
    expect(remote(fusion.sandbox, space)).toEqual({});
  });

  test.each([
    [`CREATE ${space} FOLDER 'drafts'`, 'PUT'],
    [`DROP ${space} folder 'drafts' RECURSIVE`, 'DELETE'],
    [`DROP ${space} FOLDER 'drafts'`, 'GET'],
  ])("%s reaches the service, and reports the service's refusal", async (sql, method) => {
    expect((await fusion.error(sql)).message).toMatch(/HTTP 400: folders .* this file space/);
    expect(fusion.sandbox.requests).toContainEqual({ method, path: `${root}/drafts/` });
  });

  test('FOLDER on a file is an error', async () => {
    fusion.sandbox.putFile(space, 'a', 'kept');
    expect((await fusion.error(`DROP ${space} FOLDER a RECURSIVE`)).message).toContain('not a folder');
    expect(remote(fusion.sandbox, space)).toEqual({ a: 'kept' });
  });
});

describe('custom models', () => {
  const ROOT = '/v1/files/fs/models';
  const models = () => remote(fusion.sandbox, 'models');

  test.each(['weights', 'weights/', './weights', 'weights/w/..'])(
    'a tree from %j keeps its names under the model',
    async (from) => {
      const connection = await fusion.connect({ localFiles: { root: local.path } });
      local.put({ 'weights/weights.bin': 'w', 'weights/w/tokens': 't', 'weights/void/': '' });
      await connection.query('UPLOAD CUSTOM MODEL tiny FROM ?', [from]);
      expect(
        fusion
          .changes()
          .map(({ path }) => path)
          .sort(),
      ).toEqual([`${ROOT}/tiny/w/tokens`, `${ROOT}/tiny/weights.bin`]);
      expect(models()).toEqual({ 'tiny/': '', 'tiny/weights.bin': 'w', 'tiny/w/': '', 'tiny/w/tokens': 't' });
    },
  );

  test('a file goes under its base name, and replacing it takes OVERWRITE', async () => {
    fusion.sandbox.putFile('models', 'tiny/m.bin', 'old');
    local.put({ 'deep/m.bin': 'new' });
    expect((await fusion.error('UPLOAD CUSTOM MODEL tiny FROM ?', [local.at('deep/m.bin')])).code).toBe(
      'FUSION_ALREADY_EXISTS',
    );
    await fusion.rows('UPLOAD CUSTOM MODEL tiny FROM ? OVERWRITE', [local.at('deep/m.bin')]);
    expect(models()).toEqual({ 'tiny/': '', 'tiny/m.bin': 'new' });
  });

  test('a folder without files is refused', async () => {
    expect((await fusion.error('UPLOAD CUSTOM MODEL tiny FROM ?', [local.path])).message).toContain('holds no files');
  });

  test('a model is listed, downloaded under its name and dropped', async () => {
    const connection = await fusion.connect({ localFiles: { root: local.path } });
    fusion.sandbox.putFile('models', 'tiny/w/0', 'zero');
    fusion.sandbox.putFile('models', 'other/1', 'one');
    expect(names(await fusion.rows('SHOW CUSTOM MODELS'))).toEqual(['other/', 'tiny/']);
    expect(names(await fusion.rows('SHOW CUSTOM MODELS AT tiny RECURSIVE EXTENDED'))).toEqual(['w/', 'w/0']);

    await connection.query('DOWNLOAD CUSTOM MODEL tiny');
    await expect(connection.query('DOWNLOAD CUSTOM MODEL other TO tiny')).rejects.toThrow('OVERWRITE');
    await connection.query('DOWNLOAD CUSTOM MODEL other TO tiny OVERWRITE');
    expect(local.content()).toEqual({ 'tiny/': '', 'tiny/w/': '', 'tiny/w/0': 'zero', 'tiny/1': 'one' });

    await fusion.rows('DROP CUSTOM MODEL tiny');
    expect(fusion.changes()).toEqual([{ method: 'DELETE', path: `${ROOT}/tiny/` }]);
    expect(models()).toEqual({ 'other/': '', 'other/1': 'one' });
    expect((await fusion.error('DROP CUSTOM MODEL tiny')).code).toBe('FUSION_NOT_FOUND');
  });

  test.each(['', '/', '.', '..'])('the name %j never means all models', async (name) => {
    expect((await fusion.error('DROP CUSTOM MODEL ?', [name])).code).toBe('FUSION_INVALID_VALUE');
    expect(fusion.sandbox.requests).toEqual([]);
  });
});
