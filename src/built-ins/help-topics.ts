// What `help` knows about Fusion, for the shell and the proxy.
import type { Registry } from '../engine/define/registry.js';
import { FORM_SYNTAX } from '../engine/routing/forms.js';

export interface HelpPage {
  readonly name: string;
  readonly markdown: string;
}

const fenced = (sql: string): string => `\`\`\`sql\n${sql}\n\`\`\``;

const WITH_HELP = `# WITH

Uses the rows of Fusion listings as tables in SQL.

## Syntax

${fenced(FORM_SYNTAX.with)}

## Remarks

* The first table must be a \`SHOW\` command. Any other \`WITH\` goes to the database untouched.
* The listings run on the client. Their rows are written into the statement, which the database then runs.
* A table has no order, so put \`ORDER BY\` in the outer \`SELECT\`.
* \`EXPLAIN\` before it runs the listings and gives the database's plan.

## Examples

${fenced('WITH w AS (SHOW WORKSPACES IN GROUP prod)\nSELECT Size, COUNT(*) FROM w GROUP BY Size;')}
`;

const FOR_EACH_HELP = `# FOR EACH

Runs one Fusion command for each row of a listing or a \`SELECT\`.

## Syntax

${fenced(FORM_SYNTAX['for-each'])}

## Remarks

* In the command, \`<name>.<column>\` is the row's value. Whatever it holds cannot change the command.
* Every statement is checked before the first one runs. The first failure stops the rest, unless the statement ends with
  \`CONTINUE ON ERROR\`. Nothing is undone.
* Columns: \`Statement\`, \`Outcome\`, \`Error\` and \`Result\`.
* \`EXPLAIN\` before it shows every request and changes nothing.

## Examples

${fenced("FOR EACH w IN (SHOW WORKSPACES IN GROUP staging WHERE State = 'ACTIVE')\nDO SUSPEND WORKSPACE ID w.ID;")}
`;

const FORM_PAGES: HelpPage[] = [
  { name: 'FOR EACH', markdown: FOR_EACH_HELP },
  { name: 'WITH', markdown: WITH_HELP },
];

export const FORM_TOPICS = FORM_PAGES.map(({ name }) => name);

export function normalizeTopic(topic: string): string {
  return topic.trim().toUpperCase().replace(/\s+/g, ' ');
}

/** The page of the command or form that opens the topic. Else those with its words in their names, or all for `fusion`. */
export function findHelp(topic: string, registry: Registry): HelpPage[] {
  const words = normalizeTopic(topic);
  const pageOf = ({ command, help }: { command: string; help: string }): HelpPage => ({
    name: command,
    markdown: help,
  });
  const handler = registry.find(topic);
  const exact = handler ? pageOf(handler) : FORM_PAGES.find(({ name }) => `${words} `.startsWith(`${name} `));
  if (exact) return [exact];
  const pages = [...registry.handlers.map(pageOf), ...FORM_PAGES];
  return words === 'FUSION' ? pages : pages.filter(({ name }) => ` ${name}`.includes(` ${words}`));
}
