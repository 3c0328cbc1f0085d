// Some names are unique only within a place: a workspace's in its group, and a file's in its folder.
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

/** A name that a statement would look up in a default place. */
export interface AssumedPlace extends Omit<PlacedName, 'place'> {
  place(): string | Promise<string>;
  /** Tells the user how to fix the statement. `row` is the loop's variable. */
  advice(row: string): string;
}

/** Given to a listing whose rows go to a FOR EACH. */
export interface LoopSource {
  /** Whether the listing may add the columns that a loop needs, such as a file's Path. */
  readonly addsColumns: boolean;
  /** The listing sets this to the names of each row. */
  names: PlacedName[][];
}
