// Settings for V8 that suit a short-lived process of our own. A program that imports the package never gets them.
import nodeModule from 'node:module';
import { setFlagsFromString } from 'node:v8';

/** From Node 22.8 on, compiled code is kept between runs. NODE_DISABLE_COMPILE_CACHE=1 turns that off. */
export function keepCompiledCode(): void {
  (nodeModule as { enableCompileCache?: () => unknown }).enableCompileCache?.();
}

/**
 * V8 starts to optimize undici's HTTP parser at the first reply, and the exit waits for that. Only for a process that
 * reads no rows, because the row kernel is WebAssembly too.
 */
export function leaveWebAssemblyUnoptimized(): void {
  if (!('bun' in process.versions || 'deno' in process.versions))
    setFlagsFromString('--wasm-tiering-budget=2000000000');
}
