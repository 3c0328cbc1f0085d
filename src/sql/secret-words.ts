// Server SQL, JSON and URLs have no grammar that marks their secrets, so secrets are found by the words before them.
// The patterns also look inside quotes and comments, whose bounds are unreliable in a statement that does not parse.

const STEMS = 'passw(?:or)?d|passphrase|secret|credential|(?:access|api|private|account)[-_. ]?key';

/** A name or keyword that says that its value is secret. */
export const SECRET_NAME = new RegExp(`${STEMS}|token|(?<![a-z])pwd(?![a-z])`, 'i');

const WORD = `(?:${STEMS}|_token|\\bpwd\\b|\\bidentified\\b|aes_(?:en|de)crypt)\\w{0,64}`;
const ASSIGNED = new RegExp(
  `(?:${WORD}|token)(?=\\\\?["'\`]?\\s{0,64}[=:])|://(?=[^\\s/@:]{0,256}:[^\\s/@]{1,256}@)`,
  'i',
);
/** `ON SECRET 'x'` names a secret, so what follows is not its value. */
const NOT_NAMING = `(?!(?=secret[\\s'"])(?<=\\bon\\s{1,64}))`;
const BEFORE_VALUE = new RegExp(`${NOT_NAMING}${WORD}(?=\\s{0,64}(?:\\(|['"][^\\s;,)]))|\\bidentified(?=\\s)`, 'i');
const ANYWHERE = new RegExp(WORD, 'i');
const READING = /^\s*(?:SELECT|SHOW|DESC|DESCRIBE|WITH(?!.*\b(?:INSERT|REPLACE|UPDATE|CREATE)\b))\b/is;

function endOfFirst(sql: string, patterns: RegExp[]): number | undefined {
  const ends = patterns.flatMap((pattern) => {
    const found = pattern.exec(sql);
    return found ? found.index + found[0].length : [];
  });
  return ends.length > 0 ? Math.min(...ends) : undefined;
}

/** The offset after the first word that a secret directly follows, as in `"api_key": …`, `PASSWORD '…'` or a URL. */
export function afterSecretLabel(text: string): number | undefined {
  return endOfFirst(text, [ASSIGNED, BEFORE_VALUE]);
}

/** Like `afterSecretLabel`, but in a write the value may come much later: `INSERT INTO t (password) VALUES (…)`. */
export function afterSecretWord(sql: string): number | undefined {
  const word = READING.test(sql) && !/;\s*\S/.test(sql) ? undefined : endOfFirst(sql, [ANYWHERE]);
  return word !== undefined && /['"]/.test(sql.slice(word))
    ? Math.min(word, afterSecretLabel(sql) ?? word)
    : afterSecretLabel(sql);
}

/** Replaces everything from the offset on with asterisks, except whitespace. */
export function maskFrom(sql: string, offset: number | undefined): string {
  return offset === undefined ? sql : sql.slice(0, offset) + sql.slice(offset).replace(/\S/g, '*');
}
