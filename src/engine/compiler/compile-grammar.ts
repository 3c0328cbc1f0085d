import { FusionError } from '../../errors/fusion-error.js';
import { checkStatementLength, LIMITS, limitExceeded } from '../../sql/limits.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { commandKeyOf } from '../routing/command-key.js';
import { checkGrammar, droppedValueWarning } from './checks.js';
import { type Completion, complete } from './completion.js';
import { diagnose } from './diagnosis.js';
import { dedent, helpText, splitHelp } from './help.js';
import { buildParams, type Params } from './params.js';
import { planGrammar } from './plan.js';
import { readDocstring } from './read-docstring.js';
import { readSecrets, type SecretReading } from './secret-slots.js';
import { StatementParser } from './statement-parser.js';
import { FusionSyntaxError } from './syntax-error.js';
import { syntaxText } from './syntax-text.js';

export interface Grammar {
  /** The keywords that open the statement, by which it is recognised. */
  readonly command: string;
  /** The statement with its rules written out. */
  readonly syntax: string;
  /** Markdown. */
  readonly help: string;
  /** The docstring, without its indent. */
  readonly source: string;
  /** Every key that `parse` can give. */
  readonly keys: readonly string[];
  /** @internal Those of the rules in the statement itself. The value of any other is inside its parent's. */
  readonly directKeys?: readonly string[];
  /** The keywords before each secret slot, such as `WITH PASSWORD`. */
  readonly secretClauses: readonly string[];
  /** Throws a `FusionSyntaxError` if the text is not one statement of this grammar. */
  parse(sql: string, mode?: SqlMode): Params;
  readSecrets(sql: string, mode?: SqlMode): SecretReading;
  complete(textBeforeCursor: string, mode?: SqlMode): Completion;
}

/** Reads and checks a docstring now. Its parser is generated when it is first needed. */
export function compileGrammar(text: string): Grammar {
  if (typeof text !== 'string') throw new FusionError('FUSION_GRAMMAR_ERROR', 'A grammar must be a string.');
  if (text.length > LIMITS.grammarLength) {
    throw limitExceeded('The grammar is too long', LIMITS.grammarLength, 'characters');
  }
  const lines = text.replace(/^\ufeff/, '').split(/\r\n?|\n/);
  const { grammar, sections } = splitHelp(lines);
  const tree = readDocstring(grammar);
  checkGrammar(tree);
  const plan = planGrammar(tree);
  const command = commandKeyOf(grammar);
  const syntax = syntaxText(tree);
  const warning = droppedValueWarning(tree, command);
  if (warning) process.emitWarning(warning, 'FusionWarning');

  let generated: StatementParser | undefined;
  const parser = (): StatementParser => {
    generated ??= new StatementParser(plan.statement);
    return generated;
  };

  return {
    command,
    syntax,
    help: helpText(command, syntax, sections),
    source: dedent(lines).join('\n'),
    keys: plan.keys,
    directKeys: plan.directKeys,
    secretClauses: [...new Set(plan.secrets.values())],
    readSecrets: (sql, mode = DEFAULT_MODE) => readSecrets(parser(), plan.secrets, sql, mode),
    parse(sql, mode = DEFAULT_MODE) {
      checkStatementLength(sql.length);
      const match = parser().match(sql, mode);
      if (match === null) throw new FusionSyntaxError(sql, diagnose(parser(), sql, mode), syntax);
      return buildParams(match, plan);
    },
    complete: (textBeforeCursor, mode = DEFAULT_MODE) => complete(parser(), textBeforeCursor, mode),
  };
}
