// Works out the built-in commands' keys and modules, so that a process loads only the handlers that it runs.
import { readdirSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { inProject } from './project.mjs';

/** Its commands describe all the others, which must then be loaded. */
const NEEDS_ALL = 'introspection.js';

const load = (path) => import(pathToFileURL(inProject(`dist/${path}`)));
const replace = (name, code) => writeFileSync(inProject(`dist/src/built-ins/${name}`), code);

export async function inlineCommands() {
  const { COMMAND_TABLE } = await load('src/built-ins/command-table.js');
  replace('command-table.js', `export const COMMAND_TABLE = ${JSON.stringify(COMMAND_TABLE)};\n`);

  const loaders = [];
  const keys = [];
  for (const file of readdirSync(inProject('dist/handlers'))) {
    if (!file.endsWith('.js') || file === 'index.js' || file === NEEDS_ALL) continue;
    for (const [name, family] of Object.entries(await load(`handlers/${file}`))) {
      if (!Array.isArray(family) || !family[0]?.execute) continue;
      loaders.push(`const ${name} = async () => (await import('../../handlers/${file}')).${name};`);
      keys.push(...family.map(({ command }) => `${JSON.stringify(command)}: ${name}`));
    }
  }
  replace('family-loaders.js', `${loaders.join('\n')}\nexport const FAMILY_LOADERS = { ${keys.join(', ')} };\n`);
}
