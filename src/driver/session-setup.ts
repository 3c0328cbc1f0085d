import type { Connection } from './mysql2/internals.js';
import { failConnection, ownStatement, runNext } from './mysql2/queue.js';
import type { DriverSettings } from './options.js';

const vectorFormat = (format: string): string => `SET @@SESSION.vector_type_project_format=${format}`;

/** Puts the statements that the settings ask for at the head of the queue. By default there are none. */
export function setUpSession(connection: Connection, settings: DriverSettings): void {
  const statements = settings.setupStatements.map((sql) =>
    ownStatement(sql, (error) => {
      if ('sqlState' in error) failConnection(connection, error);
    }),
  );
  if (settings.extendedTypes) {
    // MySQL, MariaDB and older SingleStore refuse one or both. Without metadata, packed vectors are only bytes.
    const format = ownStatement(vectorFormat(settings.vectorDataFormat), () => {});
    const metadata = ownStatement('SET @@SESSION.enable_extended_types_metadata=on', () => {
      format.sql = vectorFormat('json');
    });
    statements.unshift(metadata, format);
  }
  runNext(connection, statements);
}
