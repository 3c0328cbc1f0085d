// Stops a loop from acting on the wrong object: one with a listed name, but in another group or folder.
import { FusionError } from '../../errors/fusion-error.js';
import type { AssumedPlace, PlacedName } from '../define/places.js';
import { sameName } from '../result/columns.js';
import type { Listed } from './form-host.js';
import type { Rows } from './row-source.js';

interface Origin {
  listing: Listed;
  row: number;
  placed: PlacedName;
}

/** Traces a loop's values back to listed objects. SQL does not record where a value came from, so it matches by value. */
export class NameOrigins {
  readonly #rows: Rows;
  readonly #byName = new Map<string, Origin[]>();
  /** A default is the same for every row, and finding it may take requests. */
  readonly #defaults = new Map<string, string>();

  constructor(rows: Rows) {
    this.#rows = rows;
    for (const listing of rows.listings) {
      for (const [row, names] of listing.names.entries()) {
        for (const placed of names) {
          const origins = this.#byName.get(placed.name) ?? [];
          this.#byName.set(placed.name, origins);
          origins.push({ listing, row, placed });
        }
      }
    }
  }

  /** Whether any of the values is a listed name that is unique only within its place. */
  includesAny(values: readonly unknown[]): boolean {
    return values.some((value) => this.#byName.has(value as string));
  }

  async check(row: number, assumed: AssumedPlace, variable: string): Promise<void> {
    const { name, kind } = assumed;
    const origins = this.#likeliest(row, this.#byName.get(name)?.filter(({ placed }) => placed.kind === kind) ?? []);
    if (origins.length === 0) return;
    const place = this.#defaults.get(kind) ?? (await assumed.place());
    this.#defaults.set(kind, place);
    const elsewhere = origins.find(({ placed }) => placed.place !== place)?.placed;
    if (!elsewhere) return;
    throw new FusionError(
      'FUSION_AMBIGUOUS_NAME',
      `'${name}' was listed in ${elsewhere.description}, but the command would look for it in ${assumed.description}. ` +
        assumed.advice(variable),
    );
  }

  /** Of several objects with one name, those whose rows have the most cells in common with the loop's. */
  #likeliest(row: number, origins: Origin[]): Origin[] {
    if (origins.length < 2) return origins;
    const { names, value } = this.#rows;
    const scoreOf = ({ listing, row: listed }: Origin): number =>
      listing.columns.filter(({ name, type }, index) => {
        const column = type === 'STRING' ? names.findIndex((each) => sameName(each, name)) : -1;
        return column >= 0 && value(row, column) === listing.rows[listed]?.[index];
      }).length;
    const scores = origins.map(scoreOf);
    const best = scores.reduce((most, score) => Math.max(most, score));
    return origins.filter((_, index) => scores[index] === best);
  }
}
