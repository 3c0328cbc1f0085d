import type { z } from 'zod';
import { FusionError } from '../errors/fusion-error.js';
import { compileGrammar, type Params } from '../grammar/index.js';
import { checkKeys, checkParams, type Validators } from './params.js';
import type { Context, Outcome, SQLHandler } from './registry.js';

export interface CommandDefinition<Checked> {
  /** The docstring: statement, rules and help. */
  grammar: string;
  /** Validates the params when the command runs, after the validators, and types them. */
  params?: z.ZodType<Checked>;
  /** Functions by params key. What one returns replaces the value; what it throws refuses the statement. */
  validators?: Validators;
  /** Caught only while SINGLESTOREDB_FUSION_ENABLE_HIDDEN is on. */
  hidden?: boolean;
  /** Warns each time it runs. */
  preview?: boolean;
}

export interface HandlerDefinition<Checked> extends CommandDefinition<Checked> {
  run(params: Checked, context: Context): Outcome | Promise<Outcome>;
}

export function defineHandler<Checked = Params>(definition: HandlerDefinition<Checked>): SQLHandler {
  if (typeof definition?.run !== 'function') {
    throw new FusionError('FUSION_REGISTRATION_ERROR', 'A handler needs a `run` function.');
  }
  return bindGrammar(definition, (params, context) => definition.run(params, context));
}

/** As `defineHandler`, but `run` also gets the params as they were parsed, with the keys that the schema leaves out. */
export function bindGrammar<Checked>(
  definition: CommandDefinition<Checked>,
  run: (params: Checked, context: Context, parsed: Params) => Outcome | Promise<Outcome>,
): SQLHandler {
  if (typeof definition.grammar !== 'string') {
    throw new FusionError('FUSION_REGISTRATION_ERROR', 'A handler needs a `grammar` string.');
  }
  const { hidden = false, preview = false } = definition;
  const grammar = compileGrammar(definition.grammar);
  const { command, syntax, help, source, keys } = grammar;
  checkKeys(grammar, definition);

  return {
    command,
    syntax,
    help,
    source,
    keys,
    hidden,
    preview,
    parse: (sql) => grammar.parse(sql),
    complete: (text) => grammar.complete(text),
    async execute(sql, context) {
      const parsed = grammar.parse(sql);
      const params = await checkParams(command, parsed, definition);
      context.signal.throwIfAborted();
      if (preview) context.warn(`${command} is a preview command: its syntax may change.`);
      return run(params, context, parsed);
    },
  };
}
