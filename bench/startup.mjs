// The time to import a driver, connect and get a first answer, in new processes that take turns.
import { execFileSync } from 'node:child_process';
import { duration, median, printHeading, printRow, spread, times } from './figures.mjs';
import { withDatabase } from './support.mjs';

const ROUNDS = process.argv.includes('--quick') ? 1 : 41;
const NAMES = ['mysql2/promise', 'fusion-sql/promise', 'mariadb'];

const program = (name) => `
  const start = performance.now();
  const { createConnection } = await import('${name}');
  const connection = await createConnection(JSON.parse(process.env.OPTIONS));
  await connection.query('SELECT 1');
  console.log(performance.now() - start);
  await connection.end();`;

await withDatabase((options) => {
  const settings = { cwd: new URL('..', import.meta.url), env: { ...process.env, OPTIONS: JSON.stringify(options) } };
  const measure = (name) =>
    Number(execFileSync(process.execPath, ['--input-type=module', '-e', program(name)], settings));
  const rounds = Array.from({ length: ROUNDS }, () => NAMES.map(measure));
  printHeading('Import, connect and SELECT 1', 'Driver', 'Time', "Against mysql2's");
  for (const [index, name] of NAMES.entries()) {
    const ratios = rounds.map((round) => round[index] / round[0]);
    printRow(name, duration(median(rounds.map((round) => round[index]))), `${times(median(ratios))} ${spread(ratios)}`);
  }
});
