function words(list: string): ReadonlySet<string> {
  return new Set(list.split(' '));
}

const ROUTINES = words('PROCEDURE FUNCTION TRIGGER EVENT');
const OTHER_OBJECTS = words('TABLE VIEW INDEX DATABASE SCHEMA PIPELINE SEQUENCE ROLE (');
/** Enough for CREATE OR REPLACE DEFINER = user@host AGGREGATE FUNCTION, with a dotted host. */
const HEADER_TOKENS = 20;

// BEGIN and END are not reserved, so only their neighbours tell a block from a column of that name.
const BEFORE_A_NAME = words(
  'SELECT DISTINCT SET DECLARE INTO FROM JOIN UPDATE TABLE WHERE HAVING ON BY AND OR NOT IF WHEN WHILE UNTIL RETURN ' +
    'PROCEDURE FUNCTION TRIGGER EVENT COLUMN ADD . @ , = < + - * /',
);
const AFTER_A_NAME = words(
  'FROM AS INTO AND OR IS IN LIKE BETWEEN ASC DESC THEN ELSE WHEN WHERE LIMIT ; . , = > + - * / )',
);
const QUERY_WORDS = words('SELECT FROM UPDATE RETURNING');
const OTHER_ENDS = words('IF CASE LOOP WHILE REPEAT FOR');

/** Follows the tokens of one server statement to tell whether a `;` lies inside a BEGIN … END body. */
export class BlockTracker {
  #state: 'header' | 'routine' | 'plain' = 'header';
  #tokens = 0;
  #depth = 0;
  #parentheses = 0;
  #previous = '';
  /** A BEGIN or END that may be a keyword or a column name. The next token decides. */
  #undecided: 'BEGIN' | 'END' | undefined;
  /** In SingleStore's routines, declarations and their semicolons come before the BEGIN. */
  #declaring = false;
  /** Whether a body without BEGIN has started, in which AS gives an alias. */
  #hasQuery = false;

  /** False once the statement is known to have no body, so that the caller can stop making tokens. */
  get watching(): boolean {
    return this.#state !== 'plain';
  }

  get inBody(): boolean {
    return this.#depth > 0 || this.#declaring;
  }

  /** Whether this word, seen next, opens a body in `$$`. Anywhere else those are a name or a part of one. */
  opensQuotedBody(word: string): boolean {
    const isInHeader = this.#state === 'routine' && !this.inBody && !this.#hasQuery && this.#parentheses === 0;
    return isInHeader && this.#previous === 'AS' && word.startsWith('$$');
  }

  /** Takes an upper-case word, or one character of anything else. */
  see(token: string): void {
    if (this.#state === 'header') this.#readHeader(token);
    if (this.#state === 'routine') this.#readRoutine(token);
  }

  #readHeader(token: string): void {
    if (this.#tokens++ === 0) {
      if (token === 'DO') this.#state = 'routine';
      else if (token !== 'CREATE' && token !== 'ALTER' && token !== 'BEGIN') this.#state = 'plain';
    } else if (this.#previous === 'BEGIN' && this.#tokens === 2) {
      // Anything but BEGIN NOT ATOMIC starts a transaction.
      this.#state = token === 'NOT' ? 'routine' : 'plain';
      this.#undecided = 'BEGIN';
    } else if (ROUTINES.has(token)) this.#state = 'routine';
    else if (OTHER_OBJECTS.has(token) && this.#previous !== 'CURRENT_USER') this.#state = 'plain';
    else if (this.#tokens > HEADER_TOKENS) this.#state = 'plain';
    this.#previous = token;
  }

  #readRoutine(token: string): void {
    const opened = this.#undecided === 'BEGIN' && !AFTER_A_NAME.has(token);
    if (opened) {
      this.#depth++;
      this.#declaring = false;
    } else if (this.#undecided === 'END' && !OTHER_ENDS.has(token)) this.#depth--;
    this.#undecided = undefined;

    const previous = this.#previous;
    this.#hasQuery ||= QUERY_WORDS.has(token);
    if (token === '(') this.#parentheses++;
    else if (token === ')') this.#parentheses--;
    else if (token === 'BEGIN' && this.#parentheses === 0 && !BEFORE_A_NAME.has(previous)) this.#undecided = token;
    else if (token === 'END' && this.#depth > 0 && (opened || previous === ';' || previous === 'ATOMIC')) {
      this.#undecided = token;
    } else if (token === 'DECLARE' && this.#depth === 0) this.#declaring = true;
    this.#previous = token;
  }
}
