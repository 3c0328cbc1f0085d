// The files that a server asks for with LOCAL INFILE.
import { type Connection, core, type State } from './internals.js';

/** The state in which a Query or an Execute sends a file and waits for the answer. */
export const FILE_STATE = core.createQuery({ sql: '' }).infileOk;

/** mysql2 takes any answer to a file for success, but the server may be asking for another file. */
export const afterFile: State = function (packet, connection) {
  this._releaseStream();
  return this.resultsetHeader(packet, connection);
};

/** mysql2 stops a file when the socket pauses, and goes on only at `drain`, which a pause of reading never brings. */
export function resumeFile({ _command, stream }: Connection): void {
  if (_command?.next === FILE_STATE && !stream.writableNeedDrain) stream.emit('drain');
}
