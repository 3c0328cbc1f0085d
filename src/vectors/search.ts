// Vector, full-text and hybrid queries.
import { knownOptions, readSwitch } from '../config/given-options.js';
import { FusionError } from '../errors/fusion-error.js';
import { describeIndex } from './catalog.js';
import { type Column, METRICS, readRecords, recordIn, textLiteral, vectorLiteral } from './columns.js';
import { type Database, literal } from './database.js';
import { selectionConditions, where } from './filter.js';
import { checkedCount, checkedName, checkedText, checkedVector, invalid, jsonOf, shown } from './input.js';
import type { IndexDescription, Match, Query } from './types.js';

const INCLUDES = [
  ['includeValues', 'vector'],
  ['includeMetadata', 'metadata'],
  ['includeText', 'content'],
] as const;
const OPTIONS = [
  ...['vector', 'id', 'text', 'topK', 'namespace', 'namespaces', 'filter', 'exact', 'searchOptions'],
  ...['textWeight', 'candidates', ...INCLUDES.map(([name]) => name)],
];

/** The usual constant of reciprocal rank fusion. It keeps the first few ranks from outweighing the rest. */
const RANK_OFFSET = 60;

interface Ranking {
  score: string;
  order: string;
  conditions: string[];
}

async function hintOf(database: Database, index: IndexDescription, query: Query): Promise<string> {
  const exact = readSwitch('exact', query.exact);
  const options = query.searchOptions === undefined ? undefined : jsonOf(query.searchOptions, 'searchOptions');
  if (!exact && !options) return '';
  if (exact && options) throw invalid('Give exact or searchOptions, not both.');
  // The ANN index may have been added since this index was opened.
  const { name, useVectorIndex } = index.useVectorIndex ? index : await describeIndex(database, index.name);
  if (useVectorIndex) return exact ? 'USE INDEX () ' : `SEARCH_OPTIONS ${literal(options)} `;
  if (exact) return '';
  throw invalid(`searchOptions tune an ANN index, and ${shown(name)} has none. Set useVectorIndex.`);
}

async function vectorOf(database: Database, index: IndexDescription, { vector, id }: Query): Promise<Float32Array> {
  if (id === undefined) return checkedVector(vector, index, 'vector');
  if (vector !== undefined) throw invalid('Give vector or id, not both.');
  const [record] = await readRecords(database, index, [checkedName(id, 'id')], ['id', 'vector']);
  if (record) return checkedVector(record.values, index, `The vector of ${shown(id)}`);
  throw new FusionError('FUSION_NOT_FOUND', `The index ${shown(index.name)} has no record ${shown(id)}.`);
}

/** An ANN index serves only its own function of the bare column and a constant, in its natural order. */
async function byVector(database: Database, index: IndexDescription, query: Query): Promise<Ranking> {
  const { column, measure, order } = METRICS[index.metric];
  const constant = vectorLiteral(await vectorOf(database, index, query), column);
  return {
    score: `${measure}(${column}, ${constant} :> VECTOR(${index.dimension}, F32))`,
    order: (await hintOf(database, index, query)) + order,
    conditions: [],
  };
}

/** Undefined if there are no words. Lucene's operators are its punctuation and three words in upper case. */
function byText(index: IndexDescription, text: unknown): Ranking | undefined {
  const words = (checkedText(text, 'text').match(/\S+/g) ?? []).map((word) =>
    /^(AND|OR|NOT)$/.test(word) ? word.toLowerCase() : word.replace(/[-+&|!(){}[\]^"~*?:\\/]/g, '\\$&'),
  );
  const score = `MATCH (TABLE ${index.table}) AGAINST (${textLiteral(`content:(${words.join(' ')})`, index, 'text')})`;
  return words.length > 0 ? { score, order: 'DESC', conditions: [score] } : undefined;
}

/** Equal scores share a rank. A record gets nothing from a ranking that lacks it. */
function fuse(rankings: [matches: Match[], weight: number][]): Map<string, number> {
  const scores = new Map<string, number>();
  for (const [matches, weight] of rankings.filter(([, weight]) => weight > 0)) {
    let rank = 0;
    for (const [at, { id, score }] of matches.entries()) {
      if (score !== matches[at - 1]?.score) rank = at + 1;
      scores.set(id, (scores.get(id) ?? 0) + weight / (RANK_OFFSET + rank));
    }
  }
  return new Map([...scores].sort(([id, score], [otherId, other]) => other - score || (id < otherId ? -1 : 1)));
}

export async function search(database: Database, index: IndexDescription, given: Query): Promise<Match[]> {
  const query = knownOptions(given, OPTIONS);
  const { text, textWeight = 0.5 } = query;
  const hasVector = query.vector !== undefined || query.id !== undefined;
  if (!hasVector && text === undefined) throw invalid('A query needs a vector, an id or a text.');
  if (typeof textWeight !== 'number' || !(textWeight >= 0 && textWeight <= 1)) {
    throw invalid('textWeight must be a number from 0 to 1.');
  }
  const topK = checkedCount(query.topK ?? 10, 'topK');
  const candidates = Math.max(topK, checkedCount(query.candidates ?? 200, 'candidates'));
  const included = INCLUDES.filter(([name]) => readSwitch(name, query[name])).map(([, column]) => column);
  const wanted: Column[] = ['id', ...included.filter((column) => column !== 'content' || index.fullText)];
  const selection = selectionConditions(query);

  async function best(ranking: Ranking | undefined, limit: number, columns: Column[]): Promise<Match[]> {
    if (!ranking) return [];
    const rows = await database.rows(
      `SELECT ${columns.join(', ')}, ${ranking.score} AS score FROM ${index.table}` +
        `${where([...ranking.conditions, ...selection])} ORDER BY score ${ranking.order} LIMIT ${limit}`,
    );
    // The server's score is NULL where it overflows.
    return rows.map((row) => ({ ...recordIn(row, columns, index), score: Number(row.at(-1)?.toString()) }));
  }

  const words = text === undefined ? undefined : byText(index, text);
  if (!hasVector) return best(words, topK, wanted);
  const nearness = await byVector(database, index, query);
  if (text === undefined) return best(nearness, topK, wanted);

  const [near, worded] = await Promise.all([best(nearness, candidates, ['id']), best(words, candidates, ['id'])]);
  const scores = fuse([
    [near, 1 - textWeight],
    [worded, textWeight],
  ]);
  const ids = [...scores.keys()].slice(0, topK);
  const records =
    wanted.length > 1 ? await readRecords(database, index, ids, wanted, selection) : ids.map((id) => ({ id }));
  return records.map((record) => ({ ...record, score: scores.get(record.id) as number }));
}
