/** Words that announce a secret. Leaving out a harmless statement costs less than keeping a harmful one. */
const SECRET_WORDS =
  /passw(or)?d|\bpwd\b|identified|secret|credential|(access|api|private|account)[_ -]?key|token\W*[=:]|_token|aes_(en|de)crypt|:\/\/[^\s/@]*:[^\s/@]+@/i;

export function mayHoldSecret(text: string): boolean {
  return SECRET_WORDS.test(text);
}

/** Stars out everything after the first such word: in a statement that does not parse, quotes prove nothing. */
export function maskSecrets(sql: string): string {
  const found = sql.search(SECRET_WORDS);
  if (found < 0) return sql;
  return (
    sql.slice(0, found) + sql.slice(found).replace(/^(\w*)(.*)/s, (_, word, rest) => word + rest.replace(/\S/g, '*'))
  );
}
