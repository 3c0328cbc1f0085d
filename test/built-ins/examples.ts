import { DEFAULT_MODE } from '../../src/sql/sql-mode.js';
import { statementsOf } from '../../src/sql/statement-splitter.js';

export function examplesIn(markdown, skipped = []) {
  return Array.from(markdown.matchAll(/```sql\n(.*?)```/gs), ([, block]) => block.trim())
    .filter((block) => !skipped.includes(block))
    .flatMap((block) => Array.from(statementsOf(block, DEFAULT_MODE, { isFusion: () => true }), ({ sql }) => sql));
}

/** The statements of a command in its own help. */
export function examplesOf(handler, registry) {
  return examplesIn(handler.help.split('## Example')[1] ?? '').filter((example) => registry.match(example) === handler);
}
