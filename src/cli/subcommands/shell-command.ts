import { LazyEngine } from '../../built-ins/lazy-engine.js';
import { readFlag } from '../../config/environment.js';
import { managementSettings } from '../../config/management.js';
import { messageOf } from '../../errors/fusion-error.js';
import type { CommandLineFlags } from '../flags.js';
import { withFusion } from '../fusion-setup.js';
import {
  type ChosenDatabase,
  chooseDatabase,
  goingOnWithout,
  withLoginAdvice,
} from '../options/connection-settings.js';
import { readSavedFlags, SHELL_GROUPS } from '../options/saved-flags.js';
import { shellFlags } from '../options/shell-flags.js';
import { warn } from '../output/messages.js';
import type { ShellConnection } from '../shell/backend/shell-connection.js';
import { runBatch } from '../shell/batch.js';
import { checkEncoding } from '../shell/script/decoding.js';
import { Shell } from '../shell/shell.js';
import { leaveHttpParserUnoptimized } from '../tuning.js';

async function describeApi(): Promise<string> {
  try {
    const { baseUrl, token } = managementSettings({});
    return await token().then(
      () => baseUrl,
      () => `${baseUrl} (no token: set SINGLESTOREDB_MANAGEMENT_TOKEN)`,
    );
  } catch (error) {
    return messageOf(error);
  }
}

/** An option file that was written for another program must not keep Fusion commands from running. */
async function openDatabase(chosen: ChosenDatabase): Promise<ShellConnection | undefined> {
  const { ShellConnection } = await import('../shell/backend/shell-connection.js');
  return ShellConnection.open(chosen.settings).catch((cause) => {
    const error = withLoginAdvice(cause, chosen);
    if (!chosen.isOnlySaved) throw error;
    warn(`Warning: ${goingOnWithout(error)}`);
    return undefined;
  });
}

/** `fusion-sql [url]`: the prompt at a terminal, and batch mode everywhere else. Gives the exit code. */
export async function runShellCommand(
  url: string | undefined,
  given: CommandLineFlags,
  version: string,
): Promise<number> {
  leaveHttpParserUnoptimized();
  const saved = readSavedFlags(given, SHELL_GROUPS);
  const flags = shellFlags(given, saved);
  if (flags.encoding !== undefined) checkEncoding(flags.encoding);
  const fusionEnabled = readFlag('FUSION_ENABLED') ?? true;
  const chosen = await chooseDatabase(url, given, saved);

  return withFusion(flags, chosen?.settings, async (options) => {
    const api = flags.sandbox ? `${options.baseUrl} (sandbox)` : await describeApi();
    const database = chosen && (await openDatabase(chosen));
    const fusion = new LazyEngine(fusionEnabled, options, () => database);
    const shell = new Shell({ flags, version, fusion, api, database });
    const isInteractive = process.stdin.isTTY && flags.execute === undefined && flags.file === undefined;
    try {
      if (!isInteractive) return await runBatch(shell);
      const { Prompt } = await import('../shell/prompt/prompt.js');
      await shell.sqlMode.learnQuotes();
      return await new Prompt(shell).run();
    } finally {
      fusion.close();
      await database?.link.close();
    }
  });
}
