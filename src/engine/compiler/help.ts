export interface HelpSection {
  readonly title: string;
  readonly lines: string[];
}

/** The sections that follow the syntax, in order, each with the lines that become its subheadings. */
const SECTIONS: readonly { titles: readonly string[]; subheading?: RegExp }[] = [
  { titles: ['Arguments', 'Argument'], subheading: /^<[^<>]+>/ },
  { titles: ['Remarks'] },
  { titles: ['Examples', 'Example'], subheading: /^Example \d/ },
  { titles: ['See Also'] },
];

function indentOf(line: string): number {
  return line.search(/\S/);
}

/** Removes the indent that all lines share, and blank lines at both ends. */
export function dedent(lines: readonly string[]): string[] {
  const indents = lines.map(indentOf);
  const margin = indents.reduce((least, indent) => (indent < 0 ? least : Math.min(least, indent)), Infinity);
  const hasText = (indent: number): boolean => indent >= 0;
  return lines
    .slice(indents.findIndex(hasText), indents.findLastIndex(hasText) + 1)
    .map((line) => line.slice(margin).trimEnd());
}

/** Separates the grammar from the help sections after it. */
export function splitHelp(lines: readonly string[]): { grammar: string; sections: HelpSection[] } {
  const grammar: string[] = [];
  const sections: HelpSection[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (/^\s*[A-Z]/.test(line) && /^\s*-{4,}\s*$/.test(lines[index + 1] ?? '')) {
      sections.push({ title: line.trim(), lines: [] });
      index++;
    } else (sections.at(-1)?.lines ?? grammar).push(line);
  }
  return { grammar: grammar.join('\n'), sections };
}

function fenced(sql: string): string {
  const longestRun = (sql.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}sql\n${sql}\n${fence}`;
}

function convertInline(prose: string): string {
  return prose
    .replace(/(?<!`)`([^`<]+)<([^`<>]+)>`__?/g, (_, text: string, url: string) => `[${text.trim()}](${url})`)
    .replace(/(?<!`)``(?!`)/g, '`');
}

/** The index after the block that is indented under the given line. */
function blockEnd(lines: readonly string[], introduction: number): number {
  // The text of a list item, and so its later paragraphs, start after the bullet.
  const margin = /^\s*(?:[*-] )?/.exec(lines[introduction] ?? '')?.[0].length ?? 0;
  let end = introduction + 1;
  while (end < lines.length && (lines[end] === '' || indentOf(lines[end] ?? '') > margin)) end++;
  return end;
}

function toMarkdown(source: readonly string[], subheading?: RegExp): string {
  const lines = dedent(source);
  const blocks: string[] = [];
  let prose: string[] = [];
  const endProse = (): void => {
    blocks.push(convertInline(prose.join('\n')).replace(/^\n+/, '').trimEnd());
    prose = [];
  };
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const introducesCode = line.endsWith('::');
    const stem = line.slice(0, -2).trimEnd();
    const text = introducesCode ? stem && `${stem}.` : line;
    prose.push(subheading?.test(line) ? `### ${text}` : text);
    if (!introducesCode) continue;
    const end = blockEnd(lines, index);
    const code = dedent(lines.slice(index + 1, end)).join('\n');
    endProse();
    if (code !== '') blocks.push(fenced(code));
    index = end - 1;
  }
  endProse();
  return blocks.filter(Boolean).join('\n\n');
}

export function helpText(command: string, syntax: string, sections: readonly HelpSection[]): string {
  const bodyOf = (title: string, subheading?: RegExp): string =>
    sections
      .filter((section) => section.title.toLowerCase() === title.toLowerCase())
      .map((section) => toMarkdown(section.lines, subheading))
      .join('\n\n');
  const blocks = [`# ${command}`, bodyOf('Description'), '## Syntax', fenced(syntax)];
  for (const { titles, subheading } of SECTIONS) {
    for (const title of titles) {
      const body = bodyOf(title, subheading);
      if (body !== '') blocks.push(`## ${title}`, body);
    }
  }
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
