// What the commands `proxy` and `functions` share.
import { readFile } from 'node:fs/promises';
import { configError } from '../../config/environment.js';
import type { KeyPair } from '../../config/listening.js';
import { messageOf } from '../../errors/fusion-error.js';
import type { ConnectionFlags, OptionFileFlags } from '../flags.js';
import { type ChosenDatabase, chooseDatabase } from '../options/connection-settings.js';
import { CLIENT_GROUPS, readSavedFlags } from '../options/saved-flags.js';
import { escapeControls } from '../output/text.js';
import { onSignals } from '../signals.js';

export interface ServerFlags extends OptionFileFlags, Omit<ConnectionFlags, 'port'> {
  dbPort?: number;
  dbUser?: string;
  port?: string;
  bind?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export function log(message: string): void {
  process.stderr.write(`${new Date().toISOString()} ${escapeControls(message)}\n`);
}

export function databaseOf(url: string | undefined, flags: ServerFlags): Promise<ChosenDatabase | undefined> {
  const saved = readSavedFlags(flags, CLIENT_GROUPS);
  const namesServer = (flags.host ?? flags.socket) !== undefined;
  // Whoever types `--host db --user admin` means that user on both sides.
  if (namesServer) saved.flags.user ??= flags.user;
  // Unlike in the shell, a plain word is a server, unless a flag names that.
  const argument = url && !namesServer && !/[.:/@]/.test(url) ? `${url}/` : url;
  return chooseDatabase(argument, { ...flags, port: flags.dbPort, user: flags.dbUser }, saved);
}

export async function readKeyPair({ tlsCert, tlsKey }: ServerFlags): Promise<KeyPair | undefined> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw configError('--tls-cert and --tls-key go together.');
  const read = (path: string, flag: string): Promise<Buffer> =>
    readFile(path).catch((cause) => {
      throw configError(`The ${flag} file cannot be read: ${messageOf(cause)}`, { cause });
    });
  return { cert: await read(tlsCert, '--tls-cert'), key: await read(tlsKey, '--tls-key') };
}

/** The first signal lets the `work` finish. A second one does not wait. */
export function stopOnSignal(
  server: { close(options: { drainTimeoutMs?: number }): Promise<void> },
  work: string,
): Promise<void> {
  return new Promise((resolve) => {
    let isDraining = false;
    const release = onSignals((signal) => {
      if (!isDraining) log(`${signal}: waiting for ${work}. Send it again to stop at once.`);
      void server
        .close(isDraining ? { drainTimeoutMs: 0 } : {})
        .then(release)
        .then(resolve);
      isDraining = true;
    });
  });
}
