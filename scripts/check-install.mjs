// Installs the package outside the checkout, from a tarball and from a git URL, and runs the main job in each way.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { startTestEnvironment } from 'fusion-sql/testing';
import { inProject } from './project.mjs';

const EXPECTED = 'prod Hello, you 100000 kernel';
const scratch = mkdtempSync(join(tmpdir(), 'fusion-sql-install-'));
const environment = await startTestEnvironment();

async function run(cwd, program, ...args) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('SINGLESTOREDB_'));
  const env = { ...Object.fromEntries(inherited), ...environment.env };
  return (await promisify(execFile)(program, args, { cwd, env, timeout: 600_000 })).stdout.trim();
}

async function tarball() {
  const name = await run(inProject('.'), 'npm', 'pack', '--silent', '--pack-destination', scratch);
  return join(scratch, name);
}

/** A repository of the working tree, so that changes are checked before they are committed. */
async function gitUrl() {
  const repository = join(scratch, 'repository');
  const files = await run(inProject('.'), 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\n'))
    if (existsSync(inProject(file))) cpSync(inProject(file), join(repository, file));
  const identity = ['-c', 'user.name=check', '-c', 'user.email=check@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Check']])
    await run(repository, 'git', ...args);
  return `git+${pathToFileURL(repository)}`;
}

const importing = (driver) => `
  import * as driver from '${driver}';
  import * as engine from 'fusion-sql/engine';
  import { mainJob } from './main-job.mjs';
  mainJob(driver, engine);`;

async function runProgram(app, name, source) {
  writeFileSync(join(app, name), source);
  assert.equal(await run(app, process.execPath, name), EXPECTED);
}

async function checkTypes(app, module, moduleResolution) {
  const compilerOptions = { module, moduleResolution, target: 'es2022', strict: true, noEmit: true, types: ['node'] };
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['typed.ts'] }));
  await run(app, process.execPath, inProject('node_modules/typescript/bin/tsc'));
}

/** The program names mysql2, and the bundle runs where there is no node_modules. */
async function checkBundle(app) {
  const outfile = `${app}-bundle.cjs`;
  const stdin = { contents: importing('mysql2/promise'), resolveDir: app };
  const settings = { bundle: true, platform: 'node', logLevel: 'error', alias: { mysql2: 'fusion-sql' } };
  await build({ ...settings, stdin, outfile, absWorkingDir: app });
  assert.equal(await run(scratch, process.execPath, outfile), EXPECTED);
}

const CHECKS = {
  async 'the binary'(app) {
    const sql = "SHOW WORKSPACE GROUPS LIKE 'pro%'; SELECT 6 * 7 AS answer";
    const output = await run(app, join(app, 'node_modules/.bin/fusion-sql'), '--format', 'csv', '-e', sql);
    assert.match(output, /^prod,.*^42$/ms);
  },
  import: (app) => runProgram(app, 'importing.mjs', importing('fusion-sql/promise')),
  require: (app) =>
    runProgram(
      app,
      'requiring.cjs',
      "require('./main-job.mjs').mainJob(require('fusion-sql/promise'), require('fusion-sql/engine'));",
    ),
  'types under nodenext': (app) => checkTypes(app, 'nodenext', 'nodenext'),
  'types under bundler': (app) => checkTypes(app, 'preserve', 'bundler'),
  'an esbuild bundle that aliases mysql2': checkBundle,
};

try {
  for (const source of [tarball, gitUrl]) {
    const app = join(scratch, source.name);
    mkdirSync(app);
    cpSync(inProject('test/install'), app, { recursive: true });
    writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
    await run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', await source(), '@types/node@20');
    for (const [name, check] of Object.entries(CHECKS)) {
      await check(app);
      console.log(`ok  ${source.name}: ${name}`);
    }
  }
} finally {
  await environment.close();
  rmSync(scratch, { recursive: true, force: true });
}
