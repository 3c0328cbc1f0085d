// A server reads the text 'S-2' as 0 when it meets a number, so `Size < 1` is true for every row. MariaDB warns of it.
// The Data API reports no warnings and SingleStore is not known to give one, so the plain cases are found here.
import { FusionError } from '../../errors/fusion-error.js';
import { cellText } from '../result/cells.js';
import { isText, type Table } from './literal-table.js';
import type { TableHead } from './outline.js';

const NUMERAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
// These match the tokens beside a column, joined by spaces.
const NUMBER_AFTER = /^(?:(?:[<>=!] )+|(?:NOT )?(?:IN \(|BETWEEN) |[-+*/%] )(?:[-+.] )*\d+(?:E\d*)?(?: |$)/;
const NUMBER_BEFORE = /(?:^| )\d+(?: [<>=!])+$/;
const NEARBY = 7;

/** For each token, the tokens of the innermost SELECT that holds it. */
function selectsOf(outline: readonly string[]): Set<string>[] {
  const open = [new Set<string>()];
  return outline.map((word, at) => {
    if (word === '(') open.push(outline[at + 1] === 'SELECT' ? new Set() : (open.at(-1) as Set<string>));
    if (word === ')' && open.length > 1) open.pop();
    return (open.at(-1) as Set<string>).add(word);
  });
}

export function checkNumberComparisons(outline: readonly string[], table: Table, head: TableHead): void {
  const aliases = new Set([head.name]);
  for (const [at, word] of outline.entries()) {
    if (word === head.name) aliases.add(outline[at + (outline[at + 1] === 'AS' ? 2 : 1)] ?? '');
  }
  const selects = selectsOf(outline);
  const meetsNumber = (at: number): boolean => {
    const isQualified = outline[at - 1] === '.';
    if (!(isQualified ? aliases.has(outline[at - 2] ?? '') : selects[at]?.has(head.name))) return false;
    const start = isQualified ? at - 2 : at;
    const [before, after] = [outline.slice(Math.max(0, start - NEARBY), start), outline.slice(at + 1, at + NEARBY)];
    return NUMBER_AFTER.test(after.join(' ')) || NUMBER_BEFORE.test(before.join(' '));
  };

  for (const [index, { name, type }] of table.columns.entries()) {
    const written = head.renamed?.[index] ?? name.toUpperCase();
    if (!isText(type) || !outline.some((word, at) => word === written && meetsNumber(at))) continue;
    const text = table.rows.map((row) => cellText(row[index] ?? 0, type)).find((each) => !NUMERAL.test(each));
    if (text === undefined) continue;
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `Nothing was run, because the rows may be the wrong ones. ${name} is text and is used as a number, so ` +
        `${JSON.stringify(text.slice(0, 100))} would be truncated. Compare it with text, or in the listing's own WHERE.`,
    );
  }
}
