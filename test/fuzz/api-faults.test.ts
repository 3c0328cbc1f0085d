import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FusionError, runFusion } from '../../src/engine.js';
import { demo, startSandbox } from '../../src/sandbox.js';
import { fuzzOptions } from '../support/fuzz.js';

const READS = [
  'SHOW WORKSPACE GROUPS EXTENDED',
  'SHOW WORKSPACES IN GROUP prod',
  'SHOW STAGE FILES IN prod RECURSIVE',
  "DOWNLOAD STAGE FILE 'data/orders.csv' IN prod",
  'SHOW AUDIT LOGS',
  'SHOW CLOUD FUNCTIONS',
  'SHOW SECRET warehouse_key',
  `SHOW JOBS '${demo.job}', '${demo.job}'`,
];
const CREATES = [
  "CREATE WORKSPACE GROUP g IN REGION 'US West 2 (Oregon)'",
  'CREATE WORKSPACE w IN GROUP prod WITH SIZE S-00 WAIT ON ACTIVE',
  'CREATE STARTER WORKSPACE s IN REGION us-east-1 WITH DATABASE d',
  'CREATE SECRET s WITH VALUE v',
  "RUN JOB USING NOTEBOOK 'nightly.ipynb'",
];

const faults = fc
  .tuple(
    fc.constantFrom(
      { delayMs: 20 },
      { hang: true },
      { reset: true },
      { halfBody: true },
      { halfBody: true, hang: true },
      { status: 429, retryAfter: 3600 },
      { status: 403 },
      { status: 503 },
      { html: true },
      { html: true, status: 200 },
      { html: true, status: 404 },
      { status: 200, body: '' },
      { status: 200, body: '{"auditLogs": [' },
    ),
    fc.nat(3),
  )
  .map(([fault, skip]) => ({ ...fault, skip }));

async function withSandbox(use) {
  const sandbox = await startSandbox({ transitionMs: 0, pageSize: 1 });
  const warnings = [];
  const options = { token: sandbox.token, baseUrl: sandbox.url, onWarning: (message) => warnings.push(message) };
  const run = (sql, requestTimeoutMs?) => runFusion(sql, { ...options, requestTimeoutMs });
  const attempt = (sql, fault) => {
    sandbox.inject(fault);
    return run(sql, fault.hang ? 300 : undefined).catch((error) => error);
  };
  await use({ sandbox, run, attempt, warnings }).finally(sandbox.close);
}

function expectApiError(error) {
  expect(error).toBeInstanceOf(FusionError);
  expect(error.code).toMatch(/^FUSION_(API_|OUTCOME_UNKNOWN)/);
}

test('a read that meets a fault gives all of its rows or one error', async () => {
  const property = fc.asyncProperty(fc.constantFrom(...READS), faults, (sql, fault) =>
    withSandbox(async ({ run, attempt, warnings }) => {
      const { rows } = await run(sql);
      const outcome = await attempt(sql, fault);
      if (outcome instanceof Error) expectApiError(outcome);
      // A download can hold any bytes, so only its size tells that the service sent others.
      else if (warnings.length > 0) expect(outcome.rows).toEqual([[Buffer.from(fault.body)]]);
      else expect(outcome.rows).toEqual(rows);
    }),
  );
  await fc.assert(property, fuzzOptions(30));
});

test('a create that meets a fault is sent once at most', async () => {
  const property = fc.asyncProperty(fc.constantFrom(...CREATES), faults, fc.boolean(), (sql, fault, afterEffect) =>
    withSandbox(async ({ sandbox, attempt }) => {
      const outcome = await attempt(sql, { ...fault, afterEffect });
      const posts = sandbox.requests.filter(({ method }) => method === 'POST').length;
      if (outcome instanceof Error) expectApiError(outcome);
      expect(posts).toBeOneOf(outcome instanceof Error ? [0, 1] : [1]);
    }),
  );
  await fc.assert(property, fuzzOptions(25));
});
