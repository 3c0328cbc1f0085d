// Reads SingleStore's VECTOR and BSON columns.
// It is a `typeCast` function, so it works with both our decoder and mysql2's.
import { decodeBson, isBsonLoaded, loadBson } from '../decoder/bson.js';
import { decodeVector, type ExtendedType, readExtendedType } from '../decoder/vectors.js';
import { COLLATION } from '../wire/constants.js';
import {
  type CastField,
  type Connection,
  columnExtension,
  type Field,
  type Statement,
  type TypeCast,
  typeCastOf,
} from './mysql2/internals.js';
import { holdReplyUntil } from './mysql2/queue.js';

export function extendedTypeOf(connection: Connection, field: Field): ExtendedType | undefined {
  const extension = columnExtension(connection, field);
  return extension && readExtendedType(extension, field.characterSet === COLLATION.BINARY);
}

function readCell(field: CastField, type: ExtendedType): unknown {
  const cell = field.buffer();
  if (cell === null) return null;
  return type === 'BSON' ? decodeBson(cell) : decodeVector(cell, type);
}

/** The program's own function still sees every cell, and gets the typed value from `next()`. */
function castExtended(types: readonly (ExtendedType | undefined)[], ownCast: TypeCast | undefined): TypeCast {
  // Cells come in order, and a field object does not say which column it is.
  let column = -1;
  const cast: TypeCast = (field, next) => {
    column = (column + 1) % types.length;
    const type = types[column];
    if (!ownCast) return type ? readCell(field, type) : next();
    return ownCast(field, type ? () => readCell(field, type) : next);
  };
  // A BSON document's binary members are views of its cell.
  if (!ownCast && types.every((type) => type !== 'BSON')) cast.vectors = types;
  return cast;
}

export function readExtendedTypes(connection: Connection, statement: Statement): void {
  let installed: { options: Statement['options']; before: Statement['options']['typeCast'] } | undefined;
  // mysql2 announces a result's columns just before it picks the row parser.
  statement.on('fields', (fields: Field[] | undefined) => {
    const { options } = statement;
    if (installed?.options === options) options.typeCast = installed.before;
    const types = fields?.map((field) => extendedTypeOf(connection, field));
    const ownCast = typeCastOf(connection, options);
    if (!types?.some(Boolean) || ownCast === false) return;
    if (types.includes('BSON') && !isBsonLoaded()) holdReplyUntil(connection, loadBson());
    installed = { options, before: options.typeCast };
    options.typeCast = castExtended(types, typeof ownCast === 'function' ? ownCast : undefined);
  });
}
