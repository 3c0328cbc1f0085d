// What each entry exports, and the declarations that those reach. No path appears, so moving a file changes nothing.
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

const INTERNAL_MEMBER = /^ +\/\*\* @internal(?:(?!\*\/).)*\*\/\n( +)\S[^\n]*\n(?:\1(?: |[}\])])[^\n]*\n)*/gms;

const nameOf = (node) => node.name ?? node.value;

function declaredNames(node) {
  return node.declarations?.map(({ id }) => id.name) ?? (node.id ? [nameOf(node.id)] : []);
}

/** A file's declarations, imports and exports. The last two map a name to where it comes from. */
function readModule(path) {
  const text = readFileSync(path, 'utf8')
    .replace(INTERNAL_MEMBER, '')
    .replace(/^ *\/\*\*.*?\*\/\n/gms, '')
    .replace(/^ +#private;\n/gm, '');
  const locate = (from) =>
    from.startsWith('.') ? posix.join(posix.dirname(path), from).replace(/\.js$/, '.d.ts') : from;
  const module = { locate, declared: new Map(), imported: new Map(), exported: new Map(), stars: [], others: [] };
  for (const statement of parseAst(text, { lang: 'dts' }).body) {
    const from = statement.source ? locate(statement.source.value) : path;
    if (statement.type === 'ExportAllDeclaration') module.stars.push(from);
    for (const { local, imported, exported } of statement.specifiers ?? []) {
      if (exported) module.exported.set(nameOf(exported), { from, name: nameOf(local), isLocal: !statement.source });
      else module.imported.set(local.name, { from, name: imported ? nameOf(imported) : 'default' });
    }
    const node = statement.declaration ?? statement;
    if (!node.type.includes('Declar') || /^(Import|Export)/.test(node.type)) continue;
    const declaration = { node, module, text: text.slice(node.start, node.end).replace(/^declare /, '') };
    // An augmentation of another module is part of any entry that loads its file.
    if (node.type === 'TSModuleDeclaration' && node.id.type === 'Literal') module.others.push(declaration);
    for (const name of declaredNames(node)) {
      module.declared.set(name, [...(module.declared.get(name) ?? []), declaration]);
      if (statement.declaration) module.exported.set(name, { from: path, name, isLocal: true });
    }
  }
  return module;
}

/** The names that a declaration's types use, each with the file of an `import(…)` if it has one. */
function* referencesIn(node) {
  if (node === null || typeof node !== 'object') return;
  const leftmost = (name) => ((name.left ?? name.object) ? leftmost(name.left ?? name.object) : name.name);
  if (node.type === 'TSImportType' && node.qualifier) yield { name: leftmost(node.qualifier), from: node.source.value };
  const named = node.typeName ?? node.exprName ?? node.superClass ?? (node.computed ? node.key : node.expression);
  if (named && typeof named === 'object') yield { name: leftmost(named) };
  for (const child of Object.values(node)) yield* referencesIn(child);
}

/** `values` are the names that the entries export at run time. */
export function recordApi(entries: Record<string, string>, values: Set<string>) {
  const modules = new Map();
  const isOurs = (path) => path.endsWith('.d.ts');
  const moduleAt = (path) => modules.get(path) ?? modules.set(path, readModule(path)).get(path);

  function local(module, name) {
    const imported = module.imported.get(name);
    return module.declared.get(name) ?? (imported ? exported(imported.from, imported.name) : []);
  }
  function exported(path, name) {
    if (!isOurs(path)) return [];
    const module = moduleAt(path);
    const found = module.exported.get(name);
    if (!found) return module.stars.flatMap((star) => exported(star, name));
    return found.isLocal ? local(module, found.name) : exported(found.from, found.name);
  }
  function namesOf(path) {
    if (!isOurs(path)) return [`all of ${path}`];
    const { exported, stars } = moduleAt(path);
    return [...exported.keys(), ...stars.flatMap(namesOf)];
  }

  const reached = new Set();
  const lists = Object.entries(entries).map(([entry, path]) => {
    const names = [...new Set(namesOf(path))].sort();
    for (const name of names) for (const declaration of exported(path, name)) reached.add(declaration);
    return `// ${entry}\n${names.join('\n')}\n`;
  });
  const texts = [];
  for (const { node, module, text } of reached) {
    const [name] = declaredNames(node);
    // A program cannot call the constructor of a class that no entry exports.
    const isBuiltByUs = node.type === 'ClassDeclaration' && !values.has(name);
    const members = isBuiltByUs && node.body.body.filter(({ kind }) => kind !== 'constructor');
    const shown = isBuiltByUs ? text.replace(/^ {4}(private )?constructor\(.*?\);\n/ms, '') : text;
    texts.push([
      name.replace(/^\..*/, ''),
      shown.replace(/import\(["']\.[^)]+\)\./g, '').replace(/^module '\..*'/, 'module'),
    ]);
    for (const other of module.others) reached.add(other);
    for (const { name, from } of referencesIn(members ? { ...node, body: members } : node))
      for (const found of from ? exported(module.locate(from), name) : local(module, name)) reached.add(found);
  }
  // The sort is stable, so a function's overloads keep their order.
  texts.sort(([left], [right]) => Number(left > right) - Number(left < right));
  return [...lists, `// The declarations that these reach\n${texts.map(([, text]) => text).join('\n')}\n`].join('\n');
}
