import { stripVTControlCharacters } from 'node:util';
import { type Colors, escapeControls } from './text.js';
import { wrap, wrapCode } from './wrap.js';

const MAX_WIDTH = 100;
const LIST_MARKER = /^\s*(?:[-*]|\d+\.) +/;

function renderInline(text: string, colors: Colors): string {
  return text.replace(/`([^`]+)`|\*\*([^*]+)\*\*|\[([^\]]+)\]\(([^)]+)\)/g, (_, code, strong, label, url) => {
    if (code) return colors.cyan(code);
    return strong ? colors.bold(strong) : `${label} (${colors.underline(url)})`;
  });
}

/** Lays out the Markdown that help texts use: headings, paragraphs, lists, fenced code, inline code and links. */
export function renderMarkdown(markdown: string, terminalWidth: number, colors: Colors): string {
  const width = Math.min(terminalWidth, MAX_WIDTH);
  const output: string[] = [];
  let paragraph: string[] = [];
  let inFence = false;

  function endParagraph(): void {
    if (paragraph.length === 0) return;
    const text = paragraph.join(' ');
    const marker = LIST_MARKER.exec(text)?.[0] ?? '';
    output.push(wrap(`  ${marker.replace(/[-*]/, '•')}`, renderInline(text.slice(marker.length), colors), width));
    paragraph = [];
  }

  for (const line of escapeControls(markdown.replaceAll('\t', '  ')).split('\n')) {
    const heading = /^(#{1,6}) +(.*)/.exec(line);
    const isFence = line.trimStart().startsWith('```');
    if (isFence || heading || line.trim() === '' || LIST_MARKER.test(line)) endParagraph();

    if (isFence) inFence = !inFence;
    else if (inFence) output.push(colors.cyan(wrapCode(`    ${line}`.trimEnd(), terminalWidth)));
    else if (heading) output.push((heading[1] === '###' ? '  ' : '') + colors.bold(heading[2]?.replaceAll('`', '')));
    else if (line.trim() !== '') paragraph.push(line.trim());
    else if (!isBlankOrHeading(output.at(-1))) output.push('');
  }
  endParagraph();
  return `${output.join('\n').trimEnd()}\n`;
}

function isBlankOrHeading(line = ''): boolean {
  return !stripVTControlCharacters(line).startsWith(' ');
}
