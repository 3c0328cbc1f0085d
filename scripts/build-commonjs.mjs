// Turns tsc's modules into CommonJS, each at its own path. As with mysql2, every loader then gets the one copy that
// there is, whether it says `import` or `require`, and Jest can read it.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, relative } from 'node:path';
import { build } from 'rolldown';
import { inProject } from './project.mjs';

const DIST = inProject('dist');
const DRIVER_ENTRIES = { [join(DIST, 'src/index.js')]: 'mysql2', [join(DIST, 'src/promise.js')]: 'mysql2/promise' };
/**
 * These are copied in, with what they import. The first two come only as ES modules, which Jest cannot require. Most of
 * zod's files are translations, and the part that we use loads in a fraction of the time.
 */
const COPIED_IN = ['chevrotain', 'string-width', 'zod'];
/** Programs get objects of these packages' classes, and `require` would load a second copy of each class. */
const KEEP_IMPORT = ['apache-arrow', 'bson'];

const isOurs = (id) => id.startsWith(DIST);
const isPackage = (name) => !name.startsWith('.') && !isAbsolute(name);

function external(name, importer) {
  if (importer === undefined || !isOurs(importer) || !isPackage(name)) return false;
  // This entry exports all of zod to handlers' authors. Schemas of two copies work together.
  if (importer === join(DIST, 'src/engine.js')) return true;
  return !COPIED_IN.includes(name) && !KEEP_IMPORT.includes(name);
}

const importerOf = (name) => join(DIST, `import-${name}.js`);

const keptImports = {
  name: 'kept-imports',
  resolveDynamicImport: (name) => (KEEP_IMPORT.includes(name) ? { id: importerOf(name), external: 'relative' } : null),
};

/**
 * Jest refuses `import()`, so the bundler turns each into a `require`. For these packages it requires a module that is
 * a thenable, and tries `import()` first. Bundlers do not follow `createRequire`, so they take one copy of the package.
 */
function writeImporters() {
  function write(file, name, specifier = name) {
    const loading = `import('${specifier}').catch(() => require('node:module').createRequire(__filename)('${name}'))`;
    writeFileSync(importerOf(file), `exports.then = (resolve, reject) => ${loading}.then(resolve, reject);\n`);
  }
  write('bson', 'bson');
  // webpack gets an importer of its own. The other names the package itself, or esbuild's --external would not match.
  write('arrow-webpack', 'apache-arrow', './webpack-arrow');
  write('arrow-default', 'apache-arrow');
  writeFileSync(importerOf('apache-arrow'), "module.exports = require('#import-arrow');\n");
}

/** The driver's entries export one plain object. Node reads the names for `import` from the line that never runs. */
const plainExports = {
  name: 'plain-exports',
  renderChunk(code, { facadeModuleId, exports }) {
    const theirs = DRIVER_ENTRIES[facadeModuleId];
    if (!theirs) return null;
    const all = [...exports, ...Object.keys(createRequire(import.meta.url)(theirs))];
    const names = new Set(all.filter((name) => /^\w+$/.test(name) && name !== 'default'));
    return `${code}\nmodule.exports = exports.default;\n0 && (module.exports = { ${[...names].join(', ')} });\n`;
  },
};

/**
 * Node takes its time over each file, so modules that always load together share a chunk, and each leaves a forwarder in
 * its place. Gives the function that names a module's chunk. The driver's fifty go into two.
 */
function chunkNamer(ids) {
  const manifest = JSON.parse(readFileSync(inProject('package.json'), 'utf8'));
  const entries = [...Object.values(manifest.exports), ...Object.values(manifest.bin)].map(inProject);
  let names;

  function nameAll(graph) {
    const reachedFrom = (...starts) => {
      const reached = new Set(starts);
      for (const each of reached) for (const next of graph.getModuleInfo(each)?.importedIds ?? []) reached.add(next);
      return reached;
    };
    // A module that finds files by its own path must stay there.
    const isRoot = (id) =>
      entries.includes(id) ||
      graph.getModuleInfo(id).dynamicImporters.length > 0 ||
      readFileSync(id, 'utf8').includes('import.meta');
    const roots = ids.filter(isRoot);
    const reaches = roots.map((root) => reachedFrom(root));
    const inDriver = reachedFrom(...Object.keys(DRIVER_ENTRIES));
    const byRoots = new Map();
    function nameOf(id) {
      if (id in DRIVER_ENTRIES) return null;
      // The command line, the engine and the sandbox use the base without loading mysql2.
      const needsMysql2 = () => reachedFrom(id).has('#mysql2') || reachedFrom(id).has('#mysql2/promise');
      if (inDriver.has(id)) return needsMysql2() ? 'startup-driver' : 'startup-base';
      const key = reaches.map((reached) => Number(reached.has(id))).join('');
      if (roots.includes(id) || !key.includes('1')) return null;
      if (!byRoots.has(key))
        byRoots.set(
          key,
          relative(DIST, id)
            .replace(/^src.|\.js$/g, '')
            .replace(/\W/g, '-'),
        );
      return byRoots.get(key);
    }
    return new Map(ids.map((id) => [id, nameOf(id)]));
  }

  return (id, graph) => {
    names ??= nameAll(graph);
    return names.get(id) ?? null;
  };
}

function licencesOf(ids) {
  const folders = new Set(ids.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []));
  const texts = [...folders].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} is copied into dist, but has no licence file.`);
    return `==== ${name} ${version} ====\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
  return `This folder holds compiled copies of these packages.\n\n${texts.sort().join('\n')}`;
}

const writeJson = (path, value) => writeFileSync(join(DIST, path), JSON.stringify(value, null, 2));

function writeManifests() {
  // webpack warns of any package that is missing, even an optional one. But it passes in silence from a folder's `main`
  // to its index: here from the apache-arrow that is installed beside this package to a search at run time.
  mkdirSync(join(DIST, 'webpack-arrow'));
  writeJson('webpack-arrow/package.json', { main: '../../../apache-arrow/Arrow.node.mjs' });
  writeFileSync(join(DIST, 'webpack-arrow/index.js'), "module.exports = __non_webpack_require__('apache-arrow');\n");
  const arrow = { webpack: './import-arrow-webpack.js', default: './import-arrow-default.js' };
  const { imports } = JSON.parse(readFileSync(inProject('package.json'), 'utf8'));
  const own = { '#import-arrow': arrow, '#string-width': './src/cli/output/string-width.js' };
  writeJson('package.json', { type: 'commonjs', imports: { ...imports, ...own } });
}

export async function buildCommonJs() {
  const files = readdirSync(DIST, { recursive: true }).filter((path) => path.endsWith('.js'));
  const { output } = await build({
    input: Object.fromEntries(files.map((path) => [path.replace(/\.js$/, ''), join(DIST, path)])),
    platform: 'node',
    external,
    plugins: [keptImports, plainExports],
    preserveEntrySignatures: 'allow-extension',
    experimental: { attachDebugInfo: 'none' },
    output: {
      dir: DIST,
      format: 'cjs',
      strict: true,
      dynamicImportInCjs: false,
      exports: 'named',
      esModule: false,
      chunkFileNames: 'chunks/[name].js',
      minifyInternalExports: false,
      keepNames: true,
      // Source stays on the heap, at two bytes a character if even one needs them.
      minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
      comments: { legal: true, annotation: false, jsdoc: false },
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [
          { name: chunkNamer(files.map((path) => join(DIST, path))), debugName: 'together' },
          ...COPIED_IN.map((name) => ({
            name,
            test: new RegExp(`node_modules.${name}`),
            includeDependenciesRecursively: true,
          })),
        ],
      },
    },
  });
  writeFileSync(join(DIST, 'THIRD-PARTY-LICENSES.txt'), licencesOf(output.flatMap((chunk) => chunk.moduleIds ?? [])));
  writeImporters();
  writeManifests();
}
