// Binds values into a statement that runs on the client. In a WITH or FOR EACH, the commands and the SQL around them
// each follow their own quoting rules.
import { hasCode } from '../../errors/fusion-error.js';
import { bindValues, countPlaceholders } from '../../sql/placeholders.js';
import { PreparedText, type PreparedValue } from '../../sql/prepared-values.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { type Piece, piecesOf } from './forms.js';

/** A WITH or FOR EACH with a syntax error stays in one piece, so that the error is reported when it runs. */
export function piecesToBind(sql: string, isForm: boolean, mode: SqlMode): Piece[] {
  try {
    if (isForm) return piecesOf(sql, mode);
  } catch (error) {
    if (!hasCode(error, 'FUSION_SYNTAX_ERROR')) throw error;
  }
  return [{ text: sql, isCommand: true }];
}

export function countParameters(pieces: readonly Piece[], mode: SqlMode): number {
  const countIn = ({ text, isCommand }: Piece): number =>
    isCommand ? countPlaceholders(text, mode) : new PreparedText(text, mode).parameterCount;
  return pieces.reduce((count, piece) => count + countIn(piece), 0);
}

/** For a prepared statement. `read` converts each value, differently for a command and for server SQL. */
export function bindParameters<Value>(
  pieces: readonly Piece[],
  values: readonly Value[],
  mode: SqlMode,
  read: { forCommand(value: Value): unknown; forSql(value: Value): PreparedValue },
): string {
  let used = 0;
  const bound = pieces.map((piece) => {
    const own = values.slice(used, pieces.length === 1 ? undefined : used + countParameters([piece], mode));
    used += own.length;
    if (piece.isCommand) return bindValues(piece.text, own.map(read.forCommand), mode);
    return new PreparedText(piece.text, mode).fill(own.map(read.forSql), mode);
  });
  return bound.join('');
}
