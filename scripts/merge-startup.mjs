// Node spends about a millisecond on each module, and importing the driver takes some fifty. This merges them into two
// files, and leaves a forwarder in the place of each, so that every other import still finds the same instance.
import { dirname, relative, resolve } from 'node:path';
import { build } from 'rolldown';
import { inProject } from './project.mjs';

const DIST = inProject('dist');
const ENTRIES = ['src/index.js', 'src/promise.js'].map((path) => resolve(DIST, path));

/** Each file that loads with the entries, and what it imports. */
async function startupGraph() {
  const graph = new Map();
  const collect = {
    name: 'collect',
    resolveDynamicImport: () => false,
    moduleParsed: ({ id, importedIds }) => void graph.set(id, importedIds),
  };
  await build({
    input: ENTRIES,
    external: (name, importer) => importer && !name.startsWith('.') && !name.startsWith(DIST),
    plugins: [collect],
    write: false,
  });
  return graph;
}

export async function mergeStartup() {
  const graph = await startupGraph();
  const needsMysql2 = (id) => id.startsWith('#mysql2') || (graph.get(id) ?? []).some(needsMysql2);
  const leaveOut = {
    name: 'leave-out',
    resolveId(name, importer) {
      const id = importer && name.startsWith('.') ? resolve(dirname(importer), name) : name;
      return graph.has(id) ? id : { id, external: 'relative' };
    },
  };
  // The command line, the engine and the sandbox use the base without loading mysql2.
  const groups = [
    { name: 'base', test: (id) => !needsMysql2(id) },
    { name: 'driver', test: (id) => !ENTRIES.includes(id) },
  ];
  await build({
    input: Object.fromEntries([...graph.keys()].map((id) => [relative(DIST, id).replace(/\.js$/, ''), id])),
    platform: 'node',
    plugins: [leaveOut],
    preserveEntrySignatures: 'strict',
    output: {
      dir: DIST,
      chunkFileNames: 'startup-[name].js',
      minifyInternalExports: false,
      keepNames: true,
      polyfillRequire: false,
      codeSplitting: { groups },
    },
  });
}
