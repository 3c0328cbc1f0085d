// The build replaces this module with its value, so that importing the driver loads no grammar. Export only plain data.
import { FAMILIES } from '../../grammars/index.js';
import type { Routable } from '../fusion/router.js';
import { compileGrammar } from '../grammar/index.js';
import { needsArguments } from '../sql/command-key.js';
import type { Guarded } from '../sql/secret-guard.js';

export const BUILT_IN_KEYS: readonly (Routable & Guarded)[] = FAMILIES.flatMap(({ grammars, hidden = false }) =>
  Object.values(grammars).map((grammar) => {
    const { command, secretClauses } = compileGrammar(grammar);
    return { command, secretClauses, needsArguments: needsArguments(grammar), hidden };
  }),
);
