import type { SQLHandler } from '../engine.js';
import type { SqlMode } from '../sql/sql-mode.js';

const WARNINGS: Record<string, string> = {
  'DROP WORKSPACE': 'This terminates the workspace.',
  'DROP STARTER WORKSPACE': 'This terminates the starter workspace and deletes its database.',
  'DROP WORKSPACE GROUP': 'This terminates the workspace group and deletes its data.',
  'DROP CUSTOM MODEL': "This deletes all of the model's files.",
};

/** What to tell someone before this statement runs, if it deletes more than it names. Throws if it does not parse. */
export function destructionWarning(handler: SQLHandler, sql: string, mode?: SqlMode): string | undefined {
  const { recursive, overwrite } = handler.parse(sql, mode);
  const { command } = handler;
  if ((recursive && /^DROP\b/.test(command)) || (overwrite && /^CREATE .*FOLDER$/.test(command))) {
    return 'This deletes everything in the folder.';
  }
  if (overwrite && /^RENAME .*FOLDER$/.test(command)) return 'This deletes any folder that has the new path.';
  return WARNINGS[command];
}
