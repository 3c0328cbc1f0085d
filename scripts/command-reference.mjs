// Writes docs/commands.md from the help in the grammars. Needs a build.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { inProject } from './project.mjs';

const INTRODUCTION = `<!-- Generated from grammars/ by \`npm run docs:commands\`. Edit the grammars, not this page. -->

# Commands

A statement that opens with one of these commands' keywords runs on the client, against the Management API. All other
SQL goes to the database unchanged. \`SHOW FUSION HELP FOR '<command>'\` gives the same text at a prompt.`;

const CONVENTIONS = `## Reading the syntax

| Notation | Meaning |
|---|---|
| \`[ x ]\` | Optional. Neighbouring optional clauses may come in any order |
| \`{ x \\| y }\` | Exactly one of them |
| \`x,...\` | One or more, with commas between. Brackets round the list are allowed |
| \`'<name>'\` | Text in \`'\`, \`"\` or backticks. Letters, digits, \`_\`, \`-\` and \`.\` need no quotes. In \`'\` and \`"\`, write a backslash as \`\\\\\` |

Keywords and column names ignore case. The names of groups, workspaces and other objects must match exactly; when two
objects share a name, the error lists their IDs. A command with no columns listed returns no rows.

## Filtering a listing

The clauses apply in this order, however they are typed: \`WHERE\`, \`LIKE\`, \`ORDER BY\`, \`LIMIT\`. They can use the
columns that \`EXTENDED\` adds only when it is given.

\`\`\`sql
SHOW WORKSPACES IN GROUP prod EXTENDED
    WHERE Size IN ('S-1', 'S-2') AND NOT (State = 'suspended' OR CreatedAt < '2020-01-01')
    ORDER BY CreatedAt DESC LIMIT 10;
\`\`\`

\`WHERE\` takes \`=\`, \`<>\`, \`!=\`, \`<\`, \`<=\`, \`>\`, \`>=\`, \`<=>\`, \`[NOT] LIKE\`, \`[NOT] IN\`, \`[NOT] BETWEEN\`, \`IS [NOT] NULL\`,
\`AND\`, \`OR\`, \`NOT\` and parentheses, with SQL's rules for NULL. A bare word in it is a column, so text needs quotes.

| Column | In \`WHERE\` | In \`ORDER BY\` |
|---|---|---|
| Text | Case is ignored. Accents and trailing spaces count | By code point, so \`Z\` comes before \`a\` |
| Size | By size, so \`Size > 'S-2'\` finds an \`S-16\`. \`<\`, \`>\` and \`BETWEEN\` refuse text that is no size | \`S-00\`, \`S-0\`, \`S-1\`, \`S-2\`, \`S-16\`, then any other text |
| JSON | As its compact text | As its compact text |
| Number, boolean | By value. A boolean is 1 or 0 | By value |
| Date, time | With \`'2031-03-01'\` or \`'2031-03-01 10:00:00'\`, in UTC unless an offset follows | By time |

Comparing unlike things, such as \`Name = 0\`, is an error and not a silent conversion. NULL sorts first. \`LIKE\` tests the
whole of \`Name\` unless the command says otherwise, and ignores case: \`%\` is any text, \`_\` is one character, and \`\\%\` and
\`\\_\` are those characters themselves.

## Dry runs

\`EXPLAIN\` before any command looks its names up, then lists the changes that it would make. It sends none of them,
writes no local file and does not wait.

\`\`\`sql
EXPLAIN ALTER WORKSPACE GROUP prod WITH PASSWORD 'Example-Pass-9-word';
\`\`\`

The columns are \`Method\`, \`Path\` and \`Body\`, in which secrets are masked. A move to another server or database has the
method \`CONNECT\`, and a custom command's changing SQL has \`SQL\`. A command that only reads gives no rows. The service
never sees the changes, so it may still refuse them. \`EXPLAIN\` of anything else goes to the database.`;

const HIDDEN_NOTE = 'These commands are caught only when `SINGLESTOREDB_FUSION_ENABLE_HIDDEN` is `1`.';

const anchorOf = (heading) =>
  `#${heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-')}`;
const linkTo = (heading) => `[${heading}](${anchorOf(heading)})`;

/** A command's help as a subsection. Its own headings become labels, which keeps the page's outline short. */
function entryOf({ help }) {
  return help
    .trim()
    .replace(/^## Syntax\n+/m, '')
    .replace(/^##+ (.*)$/gm, '**$1**')
    .replace(/^# /, '### ');
}

export function commandReference(families, compileGrammar) {
  const sections = families.map(({ title, grammars, hidden }) => ({
    title,
    hidden,
    commands: Object.values(grammars)
      .map((grammar) => compileGrammar(grammar))
      .sort((left, right) => (left.command < right.command ? -1 : 1)),
  }));
  const contents = sections.map(
    ({ title, commands }) => `| ${linkTo(title)} | ${commands.map(({ command }) => linkTo(command)).join(', ')} |`,
  );
  const parts = [
    INTRODUCTION,
    ['| Family | Commands |', '|---|---|', ...contents].join('\n'),
    CONVENTIONS,
    ...sections.flatMap(({ title, hidden, commands }) => [
      `## ${title}`,
      ...(hidden ? [HIDDEN_NOTE] : []),
      ...commands.map(entryOf),
    ]),
  ];
  return `${parts.join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { FAMILIES } = await import('../dist/grammars/index.js');
  const { compileGrammar } = await import('../dist/src/engine/compiler/index.js');
  writeFileSync(inProject('docs/commands.md'), commandReference(FAMILIES, compileGrammar));
}
