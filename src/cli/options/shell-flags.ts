import type { CommandLineFlags, FormatName, MysqlFlags, ShellFlags } from '../flags.js';
import { definedIn } from './connection-settings.js';
import type { SavedFlags } from './saved-flags.js';

/** As in mysql, -E beats -t, and both beat -B and -s. */
function formatOf({ batch, silent, table, vertical, verbose = 0 }: MysqlFlags): FormatName | 'batch' {
  const isBatch = (batch || silent) && !table && verbose < 3;
  return isBatch ? 'batch' : vertical ? 'vertical' : 'table';
}

/** The command line, with what it leaves unset taken from option files. */
export function shellFlags(given: CommandLineFlags, saved: SavedFlags): ShellFlags {
  const { batch, silent, table, vertical, ...others } = saved.flags;
  const choosesLayout = given.format || given.batch || given.silent || given.table || given.vertical;
  const flags = { ...(choosesLayout ? others : saved.flags), ...definedIn(given), pager: given.pager };
  return {
    ...flags,
    format: given.format ?? formatOf(flags),
    sendsAnyBytes: flags.binaryMode || given.defaultCharacterSet !== undefined,
  };
}
