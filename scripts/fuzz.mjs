// Runs the fuzz tests for longer than CI does. Repeat a failure with the FUZZ_SEED that is printed.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { inProject } from './project.mjs';

const { FUZZ_SEED = String(randomInt(2 ** 31)), FUZZ_SCALE = '50' } = process.env;
console.log(`FUZZ_SEED=${FUZZ_SEED} FUZZ_SCALE=${FUZZ_SCALE}`);

const vitest = [inProject('node_modules/vitest/vitest.mjs'), 'run', 'test/fuzz', '--testTimeout=0'];
const { status } = spawnSync(process.execPath, vitest, {
  cwd: inProject('.'),
  env: { ...process.env, FUZZ_SEED, FUZZ_SCALE },
  stdio: 'inherit',
});
process.exit(status ?? 1);
