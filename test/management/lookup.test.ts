import { expect, it } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { rejection, useClient } from './support.js';

const api = useClient();

it.each([
  ['Prod', " Did you mean 'prod'?"],
  ['stagin', " Did you mean 'staging'?"],
  ['scratc', " Did you mean 'scratch'?"],
  [demo.groups.prod, " That is an ID. Did you mean 'prod'?"],
  ['warehouse', ''],
])('says what %s may have meant', async (name, advice) => {
  expect(await rejection(api.client.stage(name))).toMatchObject({
    code: 'FUSION_NOT_FOUND',
    message: `There is no workspace group or starter workspace named '${name}'.${advice}`,
  });
});

it('completes the name of a region', async () => {
  expect((await rejection(api.client.regions.find('US East 1'))).message).toContain(
    "Did you mean 'US East 1 (N. Virginia)'?",
  );
});
