// The build replaces this module with its value, so that importing the driver loads no grammar. Export only plain data.
import { FAMILIES } from '../../grammars/index.js';
import type { Routable } from '../fusion/router.js';
import { commandKeyOf, needsArguments } from '../sql/command-key.js';

export const BUILT_IN_KEYS: readonly Routable[] = FAMILIES.flatMap(({ grammars, hidden = false }) =>
  Object.values(grammars).map((grammar) => ({
    command: commandKeyOf(grammar),
    needsArguments: needsArguments(grammar),
    hidden,
  })),
);
