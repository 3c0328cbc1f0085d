import { findLocalCommand } from '../local-commands.js';
import type { Shell } from '../shell.js';
import { ScriptSplitter } from './splitter.js';

interface ShellSplitterOptions {
  delimiter?: string;
  findsAmbiguity?: boolean;
  /** For a splitter that is given bytes. */
  decode?(bytes: string): string;
}

/** A splitter that knows the shell's commands and the session's mode. */
export function createSplitter(
  shell: Shell,
  { delimiter = ';', findsAmbiguity = false, decode = String }: ShellSplitterOptions = {},
): ScriptSplitter {
  const { fusion, flags } = shell.parts;

  function isCommand(written: string): boolean {
    const line = decode(written).trimEnd();
    const local = findLocalCommand(line);
    if (!local || fusion.claims(line)) return false;
    if (local.command.takesLine) return true;
    // Without a `;`, this may be the first line of a command.
    if (!line.includes(';') && fusion.mayMoveSession(line)) return false;
    const rest = splitter.delimiter === ';' ? line.replace(/;$/, '') : written;
    return !rest.includes(splitter.delimiter) && !/\S\s*\\[gGc]$/.test(rest.replace(/^help\s+\\.$/i, ''));
  }

  const splitter = new ScriptSplitter(shell.sqlMode.known(), {
    isFusion: fusion.claims,
    isCommand,
    findsAmbiguity,
    keepsComments: flags.comments,
  });
  splitter.delimiter = delimiter;
  return splitter;
}
