import { readFlag } from '../config/environment.js';
import { managementSettings } from '../config/management.js';
import { FusionSession } from '../engine.js';
import { messageOf } from '../errors/fusion-error.js';
import { connectionSettings } from './backend/connection-settings.js';
import { runBatch } from './batch.js';
import type { ShellFlags } from './flags.js';
import { withFusion } from './fusion-setup.js';
import { Prompt } from './prompt/prompt.js';
import { askPassword } from './prompt/questions.js';
import { checkEncoding } from './script/decoding.js';
import { Shell } from './shell.js';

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

/** `fusion-sql [url]`: the prompt at a terminal, and batch mode everywhere else. Gives the exit code. */
export async function runShellCommand(url: string | undefined, flags: ShellFlags, version: string): Promise<number> {
  if (flags.encoding !== undefined) checkEncoding(flags.encoding);
  const fusionEnabled = readFlag('FUSION_ENABLED') ?? true;
  const settings = await connectionSettings(url, flags, askPassword);

  return withFusion(flags, settings, async (options) => {
    const api = flags.sandbox ? `${options.baseUrl} (sandbox)` : await describeApi();
    const database = settings && (await (await import('./backend/database.js')).Database.open(settings));
    const session = new FusionSession({ ...options, connection: database });
    const shell = new Shell({ flags, version, session, fusionEnabled, api, database });
    const isInteractive = process.stdin.isTTY && flags.execute === undefined && flags.file === undefined;
    try {
      return await (isInteractive ? new Prompt(shell).run() : runBatch(shell));
    } finally {
      session.close();
      await database?.link.close();
    }
  });
}
