// How Node finds and reads a user's module and what that imports. Node runs the hooks on a thread of their own.
import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';

const OWN_MANIFEST = new URL('../../../package.json', import.meta.url).href;

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/i.test(path);
const isTypeScriptUrl = (url = ''): boolean => url.startsWith('file:') && isTypeScript(fileURLToPath(url));

/** Node reads every module as UTF-8, and would garble a code page without a word. */
export function sourceText(bytes: Buffer, subject = 'it'): string {
  const isUtf16 = bytes.subarray(0, 2).includes(0);
  if (isUtf16 || !isUtf8(bytes)) throw new Error(`${subject} is not UTF-8, as a module must be. Save it as UTF-8.`);
  return bytes.toString();
}

/** What TypeScript's compiler would take a relative import to mean. */
function typeScriptSpellings(specifier: string): string[] {
  if (/\.[cm]?js$/.test(specifier)) return [specifier.replace(/js$/, 'ts')];
  return ['.ts', '.js', '/index.ts', '/index.js'].map((ending) => specifier + ending);
}

/**
 * `fusion-sql` is always the running copy, because commands registered on another copy's registry would never be seen.
 * `zod` is the file's own where it has one.
 */
export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  const fromHere = { ...context, parentURL: OWN_MANIFEST };
  if (/^fusion-sql($|\/)/.test(specifier)) return nextResolve(specifier, fromHere);
  try {
    return await nextResolve(specifier, context);
  } catch (error) {
    if (/^zod($|\/)/.test(specifier)) return nextResolve(specifier, fromHere);
    if (specifier.startsWith('.') && isTypeScriptUrl(context.parentURL)) {
      for (const spelling of typeScriptSpellings(specifier)) {
        try {
          return await nextResolve(spelling, context);
        } catch {
          // The first error names what the user wrote.
        }
      }
    }
    throw error;
  }
};

/** A `.ts` file is an ES module whatever its package says, as `npm init` says CommonJS and people write `import`. */
export const load: LoadHook = async (url, context, nextLoad) => {
  if (!isTypeScriptUrl(url)) {
    // TypeScript imports JSON without the attribute that Node wants.
    const isJson = context.format === 'json';
    return nextLoad(url, isJson ? { ...context, importAttributes: { type: 'json' } } : context);
  }
  const path = fileURLToPath(url);
  const source = await toJavaScript(sourceText(await readFile(path), path), url);
  return { format: /\.cts$/i.test(path) ? 'commonjs' : 'module', source, shortCircuit: true };
};

interface CompilerError {
  message: string;
  startLine?: number;
  startColumn?: number;
}

async function toJavaScript(typeScript: string, url: string): Promise<string> {
  const { transformSync } = await import('@swc/wasm-typescript');
  try {
    const { code, map = '' } = transformSync(typeScript, {
      mode: 'transform',
      filename: url,
      sourceMap: true,
      transform: { verbatimModuleSyntax: false },
    });
    return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
  } catch (error) {
    const { message, startLine, startColumn = 0 } = error as CompilerError;
    if (startLine === undefined) throw error;
    throw new Error(`${message} (${fileURLToPath(url)}:${startLine}:${startColumn + 1})`);
  }
}
