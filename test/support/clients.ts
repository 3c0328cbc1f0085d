import { beforeEach, describe } from 'vitest';

/** Tests that need a program which scripts/install-test-clients.sh installs. */
export function describeClient(name, isInstalled, declare) {
  const problem = `${name} is not installed, so the tests that use it do NOT run. Run scripts/install-test-clients.sh.`;
  const isRequired = process.env.FUSION_SQL_REQUIRE_CLIENTS === '1';
  // A file's console output is dropped when all of its tests are skipped.
  if (!isInstalled && !isRequired) process.stderr.write(`WARNING: ${problem}\n`);
  describe(name, () => {
    beforeEach(({ skip }) => {
      if (!isInstalled && isRequired) throw new Error(problem);
      if (!isInstalled) skip(problem);
    });
    declare();
  });
}
