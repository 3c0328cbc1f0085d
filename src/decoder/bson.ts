import { FusionError } from '../errors/fusion-error.js';

let library: typeof import('bson') | undefined;
let loadFailure: unknown;

export const isBsonLoaded = (): boolean => library !== undefined;

/** Rows are decoded synchronously, so this must finish before a BSON cell is read. A failure is reported then. */
export async function loadBson(): Promise<void> {
  try {
    library ??= await import('bson');
  } catch (error) {
    loadFailure = error;
  }
}

/** A document where the cell holds one. SingleStore also stores bare arrays and scalars as BSON; those stay bytes. */
export function decodeBson(cell: Buffer): unknown {
  if (!library) {
    const message = 'BSON columns need the bson package, which could not be loaded.';
    throw new FusionError('FUSION_MISSING_DEPENDENCY', message, { cause: loadFailure });
  }
  try {
    return library.deserialize(cell, { useBigInt64: true });
  } catch {
    return cell;
  }
}
