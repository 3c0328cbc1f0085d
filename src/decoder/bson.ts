import { FusionError } from '../errors/fusion-error.js';

let library: typeof import('bson') | undefined;

export const isBsonLoaded = (): boolean => library !== undefined;

/** Rows are decoded synchronously, so this must finish before a statement that may return BSON is sent. */
export async function loadBson(): Promise<void> {
  library ??= await import('bson');
}

/** A document where the cell holds one. SingleStore also stores bare arrays and scalars as BSON; those stay bytes. */
export function decodeBson(cell: Buffer): unknown {
  if (!library) throw new FusionError('FUSION_INVALID_STATE', 'The BSON decoder has not been loaded.');
  try {
    return library.deserialize(cell, { useBigInt64: true });
  } catch {
    return cell;
  }
}
