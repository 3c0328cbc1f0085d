import { Readable } from 'node:stream';
import type { Connection, QueryOptions } from 'mysql2';

/**
 * The rows of one statement, sent once `connecting` settles if that is a promise. mysql2's own stream emits `end`
 * after a failure, never ends on a closed connection, and lets an error that follows an early `break` end the process.
 */
export function streamRows(connecting: Connection | Promise<Connection>, query: QueryOptions): Readable {
  let paused: Connection | undefined;
  const resume = (): void => {
    const connection = paused;
    paused = undefined;
    connection?.resume();
  };
  const rows = new Readable({ objectMode: true, read: resume });
  rows.once('close', resume);
  const fail = (error: Error): void => void rows.destroy(error);

  function start(connection: Connection): void {
    if (rows.destroyed) return;
    // A closed connection refuses a statement with an event of its own.
    connection.once('error', fail);
    try {
      connection
        .query(query)
        .on('fields', (fields) => fields && rows.emit('fields', fields))
        .on('result', (row) => {
          if (rows.destroyed || rows.push(row)) return;
          paused = connection;
          connection.pause();
        })
        .on('error', fail)
        .on('end', () => {
          if (!rows.destroyed) rows.push(null);
          // An ended stream is not read again, and the next statement must not wait for it.
          process.nextTick(resume);
        });
    } catch (error) {
      fail(error as Error);
    } finally {
      connection.off('error', fail);
    }
  }

  if (connecting instanceof Promise) connecting.then(start, fail);
  else start(connecting);
  return rows;
}
