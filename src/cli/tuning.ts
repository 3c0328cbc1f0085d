// Settings for V8 that suit a short-lived process of our own. A program that imports the package never gets them.
import { subscribe } from 'node:diagnostics_channel';
import nodeModule from 'node:module';

/** From Node 22.8 on, compiled code is kept between runs. NODE_DISABLE_COMPILE_CACHE=1 turns that off. */
export function keepCompiledCode(): void {
  (nodeModule as { enableCompileCache?: () => unknown }).enableCompileCache?.();
}

/** How much WebAssembly Node 20 runs before it optimizes it. Later versions run seven times as much. */
const NODE_20_BUDGET = 1_800_000;

/**
 * Node 20 would start to optimize undici's HTTP parser at the first reply, and the exit would wait for that. A module
 * takes its budget when it is created, which for the parser is as a socket connects. So the row kernel is not affected.
 */
export function leaveHttpParserUnoptimized(): void {
  if (!process.versions.node.startsWith('20.')) return;
  const setBudget = (budget: number) => (): void =>
    process.getBuiltinModule('node:v8').setFlagsFromString(`--wasm-tiering-budget=${budget}`);
  subscribe('undici:client:beforeConnect', setBudget(2e9));
  subscribe('undici:client:connected', setBudget(NODE_20_BUDGET));
  subscribe('undici:client:connectError', setBudget(NODE_20_BUDGET));
}
