// Holds the source to docs/architecture.md: each part imports exactly what its row says, and nothing runs in a circle,
// not even through types or lazy imports.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { inProject, sourceFiles } from './project.mjs';

const STATIC_IMPORT = /^(?:import|export)( type)?\b[^;'"]*?(?:from )?'([^']+)';/gm;
const DYNAMIC_IMPORT = /(typeof )?\bimport\('([^']+)'\)(\.(?!then\b|catch\b|finally\b))?/g;
const PRIVATE_FIELD = /[\w)\]?]\._[a-z]\w*/i;
const MYSQL2_BOUNDARY = 'src/driver/mysql2/';

const read = (path) => readFileSync(inProject(path), 'utf8');
const isEntry = (path) => /^src\/[^/]+$/.test(path);
/** A top-level folder, or one of the engine's stages. */
const partOf = (path) => (isEntry(path) ? 'entries' : /^(?:src\/)?(engine\/[\w-]+|[\w-]+)\//.exec(path)[1]);

function importsOf(path) {
  const text = read(path);
  return [
    ...[...text.matchAll(STATIC_IMPORT)].map(([, type, name]) => ({ name, kind: type ? 'type' : 'value' })),
    ...[...text.matchAll(DYNAMIC_IMPORT)].map(([, typeOf, name, member]) => ({
      name,
      kind: typeOf || member ? 'type' : 'lazy',
    })),
  ].map(({ name, kind }) => {
    const file = name.startsWith('.') && posix.join(posix.dirname(path), name).replace(/(\.js)?$/, '.ts');
    return { name, kind, file };
  });
}

/** One path around each circle in a graph. */
function cyclesIn(graph) {
  const finished = new Set();
  function* visit(node, trail) {
    if (trail.includes(node)) yield [...trail.slice(trail.indexOf(node)), node].join(' -> ');
    else if (!finished.has(node)) {
      for (const next of graph.get(node) ?? []) yield* visit(next, [...trail, node]);
      finished.add(node);
    }
  }
  return [...graph.keys()].flatMap((node) => [...visit(node, [])]);
}

function documentedParts() {
  const rows = read('docs/architecture.md').matchAll(/^\| `(?:src\/)?([\w/-]+)\/` \|.*\| ([^|]*) \|$/gm);
  return new Map([...rows].map(([, part, uses]) => [part, uses === 'nothing' ? '' : uses]));
}

const problems = [];
const fileGraph = new Map();
const partGraph = new Map();

for (const path of sourceFiles('src', 'grammars', 'handlers', 'native')) {
  const imports = importsOf(path);
  const local = imports.filter(({ file }) => file);
  fileGraph.set(path, new Set(local.map(({ file }) => file)));
  if (!isEntry(path)) {
    const used = partGraph.get(partOf(path)) ?? new Set();
    for (const { file } of local) if (partOf(file) !== partOf(path)) used.add(partOf(file));
    partGraph.set(partOf(path), used);
  }

  if (imports.some(({ name, kind }) => kind !== 'type' && /^mysql2($|\/)/.test(name))) {
    problems.push(`${path} must import mysql2 as #mysql2, or a bundler's alias would lead back to this package.`);
  }
  const privateField = !path.startsWith(MYSQL2_BOUNDARY) && PRIVATE_FIELD.exec(read(path));
  if (privateField) problems.push(`${path} reads ${privateField[0]}: private fields belong in ${MYSQL2_BOUNDARY}.`);
}

for (const cycle of [...cyclesIn(fileGraph), ...cyclesIn(partGraph)]) problems.push(`Import cycle: ${cycle}`);

const documented = documentedParts();
for (const part of new Set([...partGraph.keys(), ...documented.keys()])) {
  const actual = partGraph.has(part) ? [...partGraph.get(part)].sort().join(', ') : undefined;
  if (actual !== documented.get(part)) {
    problems.push(`${part} imports [${actual}], but docs/architecture.md says [${documented.get(part)}].`);
  }
}

console.log(problems.join('\n') || `The imports of ${fileGraph.size} files match docs/architecture.md.`);
process.exitCode = problems.length > 0 ? 1 : 0;
