import { BUILTINS } from './builtins.js';
import type { Definition, SyntaxTree } from './syntax-tree.js';

const INDENT = 4;
// Rules that use one another several times over can expand without bound. Past these, a rule shows as its name.
const MAX_LENGTH = 100_000;
const MAX_DEPTH = 100;

function lastLineOf(gap: string): string {
  return gap.slice(gap.lastIndexOf('\n') + 1);
}

/** The statement with its rules written out. A rule inside itself shows as its name. */
export function syntaxText({ statement, rules }: SyntaxTree): string {
  const margin = lastLineOf(statement.pieces[0]?.gap ?? '').length;
  const expanding = new Set<Definition>();
  let output = '';

  function write(definition: Definition, baseIndent: number): void {
    let indent = baseIndent;
    expanding.add(definition);
    for (const [index, { gap, text }] of definition.pieces.entries()) {
      if (text === '!') continue;
      const repeats = text.startsWith(',');
      if (index > 0 && gap.includes('\n')) {
        const lead = lastLineOf(gap);
        const ampersands = lead.split('&').length - 1;
        indent = ampersands > 0 ? baseIndent + ampersands * INDENT : Math.max(0, lead.length - margin);
        output += `\n${' '.repeat(indent)}`;
      } else if (index > 0 && gap !== '' && !repeats) output += ' ';

      const rule = rules.get(text);
      if (rule && !expanding.has(rule) && expanding.size <= MAX_DEPTH && output.length < MAX_LENGTH)
        write(rule, indent);
      else output += repeats ? ',...' : (BUILTINS.get(text)?.syntax ?? text);
    }
    expanding.delete(definition);
  }

  write(statement, 0);
  return `${output};`;
}
