import { findLocalCommand } from '../local-commands.js';
import type { Shell } from '../shell.js';
import { ScriptSplitter } from './splitter.js';

/** A splitter that knows the shell's commands and the session's mode. */
export function createSplitter(shell: Shell, { delimiter = ';', doubts = false } = {}): ScriptSplitter {
  const { fusion } = shell.parts;

  function isCommand(line: string): boolean {
    if (!findLocalCommand(line) || fusion.claims(line)) return false;
    // Without a `;`, this may be the first line of USE WORKSPACE or USE CLUSTER.
    if (/^use\s+(workspace|cluster)$/i.test(line)) return false;
    const rest = line.replace(/;$/, '');
    return !rest.includes(splitter.delimiter) && !/\S\s*\\[gGc]$/.test(rest.replace(/^help\s+\\.$/i, ''));
  }

  const isFusion = (sql: string, from: number): boolean => fusion.claims(sql, from);
  const splitter = new ScriptSplitter(shell.sqlMode.known(), { isFusion, isCommand, doubts });
  splitter.delimiter = delimiter;
  return splitter;
}
