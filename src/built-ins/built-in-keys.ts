// The build replaces this module with its value, so that importing the driver loads no grammar. Export only plain data.
import { FAMILIES } from '../../grammars/index.js';
import { compileGrammar } from '../engine/compiler/index.js';
import { needsArguments } from '../engine/routing/command-key.js';
import type { Routable } from '../engine/routing/router.js';
import type { Guarded } from '../engine/routing/secret-guard.js';

export const BUILT_IN_KEYS: readonly (Routable & Guarded)[] = FAMILIES.flatMap(({ grammars, hidden = false }) =>
  Object.values(grammars).map((grammar) => {
    const { command, secretClauses } = compileGrammar(grammar);
    return { command, secretClauses, needsArguments: needsArguments(grammar), hidden };
  }),
);
