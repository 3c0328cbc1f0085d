// Completes a value that a custom command declares no completer for, as the built-in commands complete its label.
import { builtInHandlers } from '../../handlers/index.js';
import type { ValueCompleter } from '../engine/define/facts.js';

function builtInCompleter(label: string, keyWord = ''): ValueCompleter | undefined {
  const owner = builtInHandlers.find(
    ({ command, facts }) => Object.hasOwn(facts?.complete ?? {}, label) && command.includes(keyWord),
  );
  return owner?.facts?.complete?.[label];
}

export function guessCompleter(command: string, label: string, isFirstValue: boolean): ValueCompleter | undefined {
  if (label === 'path') {
    const space = /\b(PERSONAL|SHARED|MODELS)\b/.exec(command);
    return space ? builtInCompleter(label, space[0]) : undefined;
  }
  if (label.endsWith('stage-path')) return builtInCompleter('stage-path');
  const isNewName = isFirstValue && /^CREATE (CLUSTER|STARTER|WORKSPACE|SECRET)/.test(command);
  if (isNewName && /(?<!^runtime)-(name|id|email)$/.test(label)) return undefined;
  return builtInCompleter(label.replace(/-email$/, '-name')) ?? builtInCompleter(label.replace(/-name$/, '-email'));
}
