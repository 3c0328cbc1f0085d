// Installs the package outside the checkout and uses it in each set-up. Arguments name the set-ups to run.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { EXPECTED } from '../test/install/main-job.cjs';
import { PROGRAMS } from '../test/types/programs.mjs';
import { cleanUp, gitUrl, newProject, npmInstall, once, run, scratch, tarball, tool } from './install-scratch.mjs';
import { inProject } from './project.mjs';
import { followWalkThrough } from './walk-through.mjs';

const MAX_PACKAGES = 35;
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const { dependencies, peerDependencies } = manifestIn(inProject('.'));
const MYSQL2_RANGE = dependencies.mysql2;

async function installed(manifest, ...flags) {
  const app = newProject(manifest);
  await npmInstall(app, ...flags);
  return app;
}

const withPackage = async (others = {}, rest = {}) =>
  installed({ dependencies: { 'fusion-sql': await tarball(), ...others }, ...rest });
const plainApp = once(() => withPackage());
const arrowApp = once(() => withPackage({ 'apache-arrow': '21' }));
const typedApp = once(() => withPackage({ '@types/node': '20' }));

function write(app, name, content) {
  writeFileSync(join(app, name), content);
  return name;
}

const node = (app, ...args) => run(app, process.execPath, ...args);
const binary = (app, ...args) =>
  run(app, join(app, 'node_modules/.bin/fusion-sql'), '--no-defaults', '--format', 'csv', ...args);
const doesMainJob = async (running) => assert.equal(await running, EXPECTED);

const importing = (name) => `
  import * as driver from '${name}/promise';
  import * as engine from '${name}/engine';
  import { mainJob } from './main-job.cjs';
  mainJob(driver, engine).then(console.log);`;

const ARROW_PROGRAM = `
  import { Table } from 'apache-arrow';
  import * as driver from 'fusion-sql/promise';
  import { arrowJob } from './main-job.cjs';
  arrowJob(driver).then((table) => console.log(table.constructor === Table, table.numRows));`;

/** The program stops with our own error, which holds each of the texts. */
function failsSaying(running, ...texts) {
  return assert.rejects(running, ({ stderr }) => {
    for (const text of ['FUSION_CONFIG_ERROR', ...texts]) assert.ok(stderr.includes(text), `No ${text} in ${stderr}`);
    return true;
  });
}

async function checkTypes(modules, files, options, textOf = () => readFileSync(inProject('test/install/typed.ts'))) {
  const app = await typedApp();
  for (const file of files) write(app, file, textOf(file));
  const compilerOptions = { target: 'es2022', strict: true, noEmit: true, types: ['node'], ...options };
  write(app, 'tsconfig.json', JSON.stringify({ compilerOptions, files }));
  await node(app, join(modules, 'typescript/bin/tsc'));
}

/** Gives a bundle's output, from a folder that has no node_modules. */
async function runWebpack(app, source, settings = {}) {
  const webpack = createRequire(`${await tool('webpack@5')}/`)('webpack');
  const entry = `./${write(app, 'entry.mjs', source)}`;
  const output = { path: join(scratch, 'webpack-bundle'), clean: true };
  const general = { mode: 'production', optimization: { minimize: false }, target: 'node', context: app };
  const stats = await promisify(webpack)({ ...general, entry, output, ...settings });
  assert.equal(stats.toString('errors-warnings').replace(/^webpack.* compiled successfully.*/, ''), '');
  return node(output.path, 'main.js');
}

async function inRuntime(name, version, ...args) {
  const program = join(await tool(`${name}@${version}`), '.bin', name);
  const app = await plainApp();
  await doesMainJob(run(app, program, ...args, 'both-ways.mjs'));
}

/** `replacing` installs a project in which this package is the dependency "mysql2", under the given overrides. */
async function checkOverrides(replacing, everywhere, working, advice) {
  const broken = await replacing(everywhere);
  for (const name of ['mysql2', 'mysql2/promise']) await failsSaying(node(broken, '-e', `require('${name}')`), advice);
  const app = await replacing(working);
  await doesMainJob(node(app, write(app, 'importing.mjs', importing('mysql2'))));
  const throughDrizzle = `
    import { drizzle } from 'drizzle-orm/mysql2';
    const db = drizzle(process.env.SINGLESTOREDB_URL);
    console.log((await db.execute('SHOW WORKSPACE GROUPS'))[0].length);
    db.$client.end();`;
  assert.equal(await node(app, write(app, 'orm.mjs', throughDrizzle)), '3');
}

const asMysql2 = async () => ({ mysql2: await tarball(), 'drizzle-orm': '0.45' });

const SET_UPS = {
  async size() {
    const modules = join(await plainApp(), 'node_modules');
    const count = Object.keys(JSON.parse(readFileSync(join(modules, '.package-lock.json'), 'utf8')).packages).length;
    const files = readdirSync(modules, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const bytes = files.reduce((sum, { parentPath, name }) => sum + statSync(join(parentPath, name)).size, 0);
    console.log(`    ${count} packages, ${(bytes / 1e6).toFixed(1)} MB of files`);
    assert.ok(count <= MAX_PACKAGES, `More than ${MAX_PACKAGES} packages are installed.`);
    assert.ok(existsSync(join(modules, 'fusion-sql/dist/THIRD-PARTY-LICENSES.txt')));
  },

  async binary() {
    const sql = "SHOW WORKSPACE GROUPS LIKE 'pro%'; SELECT 6 * 7 AS answer";
    assert.match(await binary(await plainApp(), '-e', sql), /^prod,.*^42$/ms);
  },

  async handlers() {
    const app = await plainApp();
    assert.match(await binary(app, '--handlers', 'commands.ts', '-e', 'SHOW GREETING'), /^Hello$/m);
    const example = 'node_modules/fusion-sql/examples/suspend-group.mjs';
    const sql = 'EXPLAIN SUSPEND ALL WORKSPACES IN GROUP prod';
    assert.match(await binary(app, '--handlers', example, '-e', sql), /suspend/);
  },

  async functions() {
    assert.equal(await node(await plainApp(), 'functions.mjs'), 'HELLO');
  },

  'walk-through': followWalkThrough,

  async node() {
    const app = await plainApp();
    await doesMainJob(node(app, 'both-ways.mjs'));
    // As on AWS Lambda, and before Node 22.12.
    await doesMainJob(node(app, '--no-experimental-require-module', 'both-ways.mjs'));
    await node(app, 'as-with-mysql2.mjs');
    await node(app, 'vectors-and-ai.mjs');
    const withArrow = await arrowApp();
    assert.equal(await node(withArrow, write(withArrow, 'arrow.mjs', ARROW_PROGRAM)), 'true 2');
  },

  async peers() {
    for (const range of Object.values(peerDependencies))
      assert.match(range, /^>=[\d.]+$/, 'A peer has an upper bound.');
    // Given only a name, npm takes the newest version that this Node allows.
    const names = Object.keys(peerDependencies);
    const app = await installed({}, '--ignore-scripts', ...names);
    await npmInstall(app, '--ignore-scripts', await tarball());
    console.log(
      `    ${names.map((name) => `${name} ${manifestIn(join(app, 'node_modules', name)).version}`).join(', ')}`,
    );
    await node(app, 'peers.mjs');
    // There may be no Docker engine, so our calls of testcontainers are checked against its types.
    for (const file of ['docker.ts', 'test-database.ts']) cpSync(inProject(`src/testing/${file}`), join(app, file));
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
    await node(app, inProject('node_modules/typescript/bin/tsc'), ...flags, 'docker.ts');
  },

  async jest() {
    const cache = `--cacheDirectory=${join(scratch, 'jest-cache')}`;
    await node(await arrowApp(), join(await tool('jest@30'), 'jest/bin/jest.js'), cache);
  },

  async typescript5() {
    const modules = await tool('typescript@5');
    await checkTypes(modules, ['typed.ts'], { module: 'commonjs', esModuleInterop: true });
    await checkTypes(modules, ['typed.cts', 'typed.mts'], { module: 'node16' });
    await checkTypes(modules, Object.keys(PROGRAMS), { module: 'node16', declaration: true }, (file) => PROGRAMS[file]);
  },

  async typescript7() {
    await checkTypes(inProject('node_modules'), ['typed.cts', 'typed.mts'], { module: 'nodenext' });
    await checkTypes(inProject('node_modules'), ['typed.ts'], { module: 'preserve', moduleResolution: 'bundler' });
  },

  bun: () => inRuntime('bun', 1, 'run'),
  deno: () => inRuntime('deno', 2, 'run', '--allow-all'),

  async esbuild() {
    const app = await plainApp();
    const outfile = join(scratch, 'esbuild-bundle.cjs');
    const stdin = { contents: importing('mysql2'), resolveDir: app };
    const settings = { bundle: true, platform: 'node', alias: { mysql2: 'fusion-sql' } };
    assert.deepEqual((await build({ ...settings, stdin, outfile, absWorkingDir: app })).warnings, []);
    await doesMainJob(node(scratch, outfile));

    const withArrow = await arrowApp();
    async function bundlesArrow(more) {
      const entryPoints = [write(withArrow, 'arrow.mjs', ARROW_PROGRAM)];
      const { metafile } = await build({ ...settings, entryPoints, absWorkingDir: withArrow, metafile: true, ...more });
      return Object.keys(metafile.inputs).some((path) => path.includes('node_modules/apache-arrow/'));
    }
    assert.equal(await bundlesArrow({ outfile }), true);
    assert.equal(await node(scratch, outfile), 'true 2');
    assert.equal(await bundlesArrow({ outfile: 'external.cjs', external: ['apache-arrow'] }), false);
    assert.match(await node(withArrow, 'external.cjs'), / 2$/);
  },

  async webpack() {
    const app = await plainApp();
    const rule = { exclude: /node_modules.fusion-sql./, resolve: { alias: { mysql2: 'fusion-sql' } } };
    await doesMainJob(runWebpack(app, importing('mysql2'), { module: { rules: [rule] } }));
    assert.equal(await runWebpack(await arrowApp(), ARROW_PROGRAM), 'true 2');
    for (const [alias, name] of [
      ['mysql2', 'mysql2'],
      ['mysql2$', 'fusion-sql/promise'],
    ]) {
      const everywhere = { resolve: { alias: { [alias]: 'fusion-sql' } } };
      await failsSaying(runWebpack(app, `import '${name}';`, everywhere), `exclude: ${rule.exclude}`);
    }
  },

  async 'npm-overrides'() {
    const replacing = async (overrides) => installed({ dependencies: await asMysql2(), overrides });
    const advice = `"overrides": { "mysql2": { ".": "$mysql2", "mysql2": "${MYSQL2_RANGE}" } }`;
    await checkOverrides(replacing, { mysql2: '$mysql2' }, JSON.parse(`{${advice}}`).overrides, advice);
  },

  async 'pnpm-overrides'() {
    const pnpm = join(await tool('pnpm@10'), '.bin/pnpm');
    async function replacing(overrides) {
      const app = newProject({ dependencies: await asMysql2(), pnpm: { overrides } });
      await run(app, pnpm, 'install', '--store-dir', join(scratch, 'pnpm-store'));
      return app;
    }
    const advice = `"overrides": { "mysql2": "$mysql2", "fusion-sql>mysql2": "${MYSQL2_RANGE}" }`;
    await checkOverrides(replacing, { mysql2: '$mysql2' }, JSON.parse(`{${advice}}`).overrides, advice);
  },

  async 'old-mysql2'() {
    for (const version of ['3.24.0', '3.26.6']) {
      const app = await withPackage({}, { overrides: { mysql2: version } });
      await failsSaying(node(app, '-e', "import('fusion-sql/promise')"), version, MYSQL2_RANGE);
    }
  },

  async git() {
    const app = await installed({ dependencies: { 'fusion-sql': await gitUrl() } });
    await doesMainJob(node(app, 'both-ways.mjs'));
    assert.match(await binary(app, '-e', 'SHOW WORKSPACE GROUPS'), /^prod,/m);
  },
};

try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SET_UPS);
  const unknown = names.find((name) => !Object.hasOwn(SET_UPS, name));
  if (unknown) throw new Error(`${unknown} is not a set-up. They are: ${Object.keys(SET_UPS).join(', ')}.`);
  for (const name of names) {
    try {
      await SET_UPS[name]();
      console.log(`ok  ${name}`);
    } catch (error) {
      console.log(`FAILED  ${name}\n${error.stack}\n${error.stdout ?? ''}`);
      process.exitCode = 1;
    }
  }
} finally {
  await cleanUp();
}
