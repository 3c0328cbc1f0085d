import { createReadStream } from 'node:fs';
import type { ConnectionOptions } from 'mysql2';
import mysql2 from '#mysql2';
import { configError } from '../config/environment.js';
import { isSettingName } from '../config/options.js';
import type { ResolvedSettings } from '../config/settings.js';

/** Our settings in the terms of `createConnection`. Options that are not ours pass through, and win. */
export function driverOptions(settings: ResolvedSettings): ConnectionOptions {
  const { host, port, user, password, database, connectTimeout, multipleStatements, programName } = settings;
  const { extendedTypes, vectorDataFormat, resultsType, nanAsNull, infAsNull } = settings;
  const others: ConnectionOptions = Object.fromEntries(
    Object.entries(settings).filter(([name]) => !isSettingName(name) && name !== 'ssl'),
  );
  if (others.stream) throw configError('connect() opens its own socket. For the stream option use createConnection().');
  const infileStreamFactory = others.infileStreamFactory ?? (settings.localInfile ? createReadStream : undefined);
  const flags = [others.flags ?? []].flat().flatMap((list) => list.split(',').map((flag) => flag.trim().toUpperCase()));
  return {
    ...{ host, port, user, password, database, connectTimeout, multipleStatements, infileStreamFactory },
    ...{ extendedTypes, vectorDataFormat, resultsType, nanAsNull, infAsNull },
    ...charsetOption(settings),
    supportBigNumbers: true,
    jsonStrings: !settings.parseJson,
    // Safe because the TLS policy never allows a JWT on a plain connection.
    enableCleartextPlugin: settings.credentialType === 'jwt',
    ...others,
    // Always sent, since a server whose own default is off would silently drop every write.
    setupStatements: [`SET autocommit = ${Number(settings.autocommit)}`, ...(others.setupStatements ?? [])],
    connectAttributes: { ...(programName && { program_name: programName }), ...others.connectAttributes },
    flags: [
      ...flags,
      ...(settings.clientFoundRows || flags.includes('FOUND_ROWS') ? [] : ['-FOUND_ROWS']),
      ...(infileStreamFactory ? [] : ['-LOCAL_FILES']),
    ],
  };
}

/** The Data API speaks JSON, so there the character set is always UTF-8. */
function charsetOption({ driver, charset }: ResolvedSettings): Pick<ConnectionOptions, 'charset'> {
  if (!Object.hasOwn(mysql2.Charsets, charset.toUpperCase())) {
    throw configError('charset must name a MySQL character set or collation, such as utf8mb4.');
  }
  return { charset: driver === 'mysql' ? charset : 'utf8mb4' };
}
