import { readFlag } from '../config/environment.js';
import { managementSettings } from '../config/management.js';
import { messageOf } from '../errors/fusion-error.js';
import { connectionSettings } from './backend/connection-settings.js';
import { Fusion } from './backend/fusion.js';
import { runBatch } from './batch.js';
import type { ShellFlags } from './flags.js';
import { withFusion } from './fusion-setup.js';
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
    const database = settings && (await (await import('./backend/shell-connection.js')).ShellConnection.open(settings));
    const fusion = new Fusion(fusionEnabled, { ...options, connection: database });
    const shell = new Shell({ flags, version, fusion, api, database });
    const isInteractive = process.stdin.isTTY && flags.execute === undefined && flags.file === undefined;
    try {
      if (!isInteractive) return await runBatch(shell);
      const { Prompt } = await import('./prompt/prompt.js');
      await shell.sqlMode.learnQuotes();
      return await new Prompt(shell).run();
    } finally {
      fusion.close();
      await database?.link.close();
    }
  });
}
