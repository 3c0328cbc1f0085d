// Guesses from a custom command's key what it does not declare. It may be older than the declarations, or replace a
// built-in command. No built-in command relies on these guesses.
import type { Params } from '../compiler/index.js';
import type { CommandFacts, Destruction } from './facts.js';

const KEYS_WITH = {
  readOnly: /^(SHOW|SELECT|DESC|DESCRIBE|HELP)\b/,
  deletes: /^DROP /,
  returnsSecrets: /^SHOW SECRET$/,
};

export function hasFact(
  { command, facts, builtIn }: { command: string; facts?: CommandFacts; builtIn?: string },
  fact: keyof typeof KEYS_WITH,
): boolean {
  const declared = facts?.[fact];
  const guessed = !builtIn && KEYS_WITH[fact].test(command);
  // In a program written for an earlier release `false` may mean something else, so it never turns off a safeguard.
  return fact === 'readOnly' ? (declared ?? guessed) : declared || guessed;
}

/** For a command with no `destroys`. */
export function guessDestruction(command: string, { recursive, overwrite }: Params): Destruction | undefined {
  const evident = (message: string): Destruction => ({ message, evident: true });
  if ((recursive && /^DROP\b/.test(command)) || (overwrite && /^CREATE .*FOLDER$/.test(command))) {
    return evident('This deletes everything in the folder.');
  }
  if (overwrite && /^RENAME .*FOLDER$/.test(command)) return evident('This deletes any folder that has the new path.');
  if (command === 'DROP CUSTOM MODEL') return evident("This deletes all of the model's files.");
  return /^DROP (STARTER )?(WORKSPACE|CLUSTER)\b/.test(command) ? evident('This cannot be undone.') : undefined;
}
