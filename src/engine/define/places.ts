// Some names mean an object only within a place, as a workspace's does in its group and a file's in its folder.
// Listings say where their names are, commands say where they would look, and FOR EACH refuses if the two differ.

export interface PlacedName {
  name: string;
  /** The kind of place, such as `group`. Only places of one kind are compared. */
  kind: string;
  /** Identifies the place. */
  place: string;
  /** As in "the folder 'data/'". */
  description: string;
}

/** A name in a statement whose place is left to a default. */
export interface AssumedPlace extends Omit<PlacedName, 'place'> {
  place(): string | Promise<string>;
  /** A sentence with the right form, for a loop whose rows have this name. */
  advice(row: string): string;
}

/** Lent to a listing whose rows go to a FOR EACH. */
export interface LoopSource {
  /** Whether the listing may add the columns that a loop needs, such as a file's Path. */
  readonly addsColumns: boolean;
  /** The listing sets this to the names of each row. */
  names: PlacedName[][];
}
