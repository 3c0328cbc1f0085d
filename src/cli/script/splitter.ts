import { StatementSplitter } from '../../sql/statement-splitter.js';
import { findLocalCommand } from '../local-commands.js';
import type { Shell } from '../shell.js';

/** A splitter that knows the shell's commands and the server's escaping mode. */
export function createSplitter(shell: Shell, delimiter = ';'): StatementSplitter {
  const { fusion, database } = shell.parts;

  function isCommand(line: string): boolean {
    if (!findLocalCommand(line) || fusion.claims(line)) return false;
    // Without a `;`, this may be the first line of USE WORKSPACE.
    if (/^use\s+workspace$/i.test(line)) return false;
    const rest = line.replace(/;$/, '');
    return !rest.includes(splitter.delimiter) && !/\S\s*\\[gGc]$/.test(rest.replace(/^help\s+\\.$/i, ''));
  }

  const splitter = new StatementSplitter({ isFusion: (sql, from) => fusion.claims(sql, from), isCommand });
  splitter.noBackslashEscapes = database?.link.noBackslashEscapes ?? false;
  if (delimiter !== ';') {
    splitter.push(`DELIMITER "${delimiter}"\n`);
    splitter.take();
  }
  return splitter;
}
