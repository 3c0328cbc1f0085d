import { findHelp, normalizeTopic } from '../../built-ins/help-topics.js';
import type { Registry } from '../../engine/define/registry.js';
import { codeOf } from '../../sql/lexer.js';
import { unquote } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { opensWithWord, skipInert } from '../../sql/text.js';
import type { EncodableResult } from '../../wire/result-encoding.js';
import type { FusionRunner } from '../fusion/fusion-runner.js';

const OWN_TOPICS = ['FUSION', 'WITH SHOW'];

/** The topic of a HELP that is about Fusion. Servers have topics of their own for words such as CREATE and WITH. */
export function fusionTopic(sql: string, mode: SqlMode, fusion: FusionRunner): string | undefined {
  if (!fusion.engine.enabled || !opensWithWord(sql, skipInert(sql, 0), 'HELP')) return undefined;
  const tokens = [...codeOf(sql, mode)].slice(1);
  if (tokens.at(-1)?.text === ';') tokens.pop();
  if (tokens.some(({ kind, open }) => open || kind === 'symbol')) return undefined;
  const topic = normalizeTopic(tokens.map(({ text }) => unquote(text, mode)).join(' '));
  // With nothing after it, USE WORKSPACE would select a database.
  return OWN_TOPICS.includes(topic) || fusion.engine.claims(`${topic} ?`) ? topic : undefined;
}

/** In the two shapes that a server's HELP has, which clients tell apart by their columns. */
export function helpResult(topic: string, registry: Registry): EncodableResult {
  const pages = findHelp(topic, registry);
  const isOne = pages.length === 1;
  const names = isOne ? ['name', 'description', 'example'] : ['name', 'is_it_category'];
  return {
    columns: names.map((name) => ({ name, type: 'STRING' })),
    rows: pages.map(({ name, markdown }) => (isOne ? [name, markdown, ''] : [name, 'N'])),
  };
}
