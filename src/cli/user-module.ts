import { existsSync, readFileSync } from 'node:fs';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { isTypeScript, sourceText } from './module-hooks.js';

let hasHooks = false;

/**
 * Imports a user's JavaScript or TypeScript file from any folder, with no flag or loader. An error's message is
 * worded to follow "Cannot load the file: ".
 */
export async function importUserModule(path: string): Promise<Record<string, unknown>> {
  if (!existsSync(path)) throw new Error('there is no such file.');
  sourceText(readFileSync(path));
  if (!hasHooks) {
    register('./module-hooks.js', import.meta.url);
    // So that a stack names the lines of the TypeScript.
    process.setSourceMapsEnabled(true);
    hasHooks = true;
  }
  try {
    // The build turns an `import()` into a `require`, unless it has options.
    return await import(pathToFileURL(path).href, {});
  } catch (cause) {
    if (!(cause instanceof SyntaxError) || isTypeScript(path)) throw cause;
    // Node keeps the place of a module's syntax error to itself.
    throw new Error(`${cause.message}. Run the file with node to see where.`, { cause });
  }
}
