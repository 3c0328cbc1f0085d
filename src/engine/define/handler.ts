import type { z } from 'zod';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { compileGrammar, type Params } from '../compiler/index.js';
import { escapeAdvice, SPOILED_JSON } from './escape-advice.js';
import { asFlag, type CommandFacts, type Destruction, readFacts } from './facts.js';
import { guessDestruction } from './guessed-facts.js';
import type { AnySchema, ByKey, Inferable, Inferred, Refined } from './param-types.js';
import { checkKeys, checkParams, type KeySchemas, type Validators } from './params.js';
import type { AssumedPlace } from './places.js';
import type { Context, Outcome, SQLHandler } from './registry.js';

type Declared = Destruction | string | undefined;

export interface CommandDefinition<Checked, Schema = z.ZodType<Checked>> {
  /** The docstring: statement, rules and help. */
  grammar: string;
  /** One schema for all the params, or an object of schemas by key. They run after the validators, and give the types. */
  params?: Schema;
  /** Functions by params key. What one returns replaces the value; what it throws refuses the statement. */
  validators?: Validators;
  /** Recognized only while SINGLESTOREDB_FUSION_ENABLE_HIDDEN is on. */
  hidden?: boolean;
  /** Warns each time it runs. */
  preview?: boolean;
  /** Switches the connection to another server. A bare key such as `USE CLUSTER` still selects that database. */
  movesSession?: boolean;
  /** What the statement would destroy, if anything. Its context is a dry run's. */
  destroys?(params: Checked, context: Context): Declared | Promise<Declared>;
  /** The names that it would look up in a default group or folder. FOR EACH refuses one that was listed elsewhere. */
  assumes?(params: NoInfer<Checked>, context: Context): AssumedPlace[];
}

export interface HandlerDefinition<Checked, Schema = z.ZodType<Checked>> extends CommandDefinition<Checked, Schema> {
  run(params: Checked, context: Context): Outcome | Promise<Outcome>;
}

/**
 * A definition that may declare facts. They are checked in an object literal, while a program written for an earlier
 * release, whose object has such a key with another type, still compiles.
 */
export type WithFacts<Definition> = Definition | (Definition & CommandFacts);

// A call that gives its type arguments has too few for the first two signatures.
export function defineHandler<
  Text extends string,
  Given,
  Validated extends PropertyKey = never,
  Checked = Inferred<Text, Given, Validated>,
>(definition: WithFacts<HandlerDefinition<Checked> & Inferable<Text, Given, Validated>>): SQLHandler;
export function defineHandler<
  Text extends string,
  Given,
  Schemas extends KeySchemas,
  Validated extends PropertyKey = never,
>(
  definition: HandlerDefinition<Refined<Text, Given, Validated, Schemas>, Schemas> &
    ByKey<Text, Given, Validated, Schemas> &
    CommandFacts,
): SQLHandler;
export function defineHandler<Checked = Params>(
  definition: WithFacts<HandlerDefinition<Checked, AnySchema<Checked>>>,
): SQLHandler;
export function defineHandler<Checked>(definition: HandlerDefinition<Checked, AnySchema<Checked>>): SQLHandler {
  if (typeof definition?.run !== 'function') {
    throw new FusionError('FUSION_REGISTRATION_ERROR', 'A handler needs a `run` function.');
  }
  return bindGrammar(definition, (params, context) => definition.run(params, context));
}

/** As `defineHandler`, but `run` also gets the params as they were parsed, with the keys that the schema leaves out. */
export function bindGrammar<Checked>(
  definition: CommandDefinition<Checked, AnySchema<Checked>> & CommandFacts,
  run: (params: Checked, context: Context, parsed: Params) => Outcome | Promise<Outcome>,
  checkMore?: (parsed: Params) => void,
): SQLHandler {
  if (typeof definition.grammar !== 'string') {
    throw new FusionError('FUSION_REGISTRATION_ERROR', 'A handler needs a `grammar` string.');
  }
  const { hidden = false, preview = false, assumes } = definition;
  const grammar = compileGrammar(definition.grammar);
  const { command } = grammar;
  checkKeys(grammar, definition);

  return {
    ...grammar,
    hidden,
    preview,
    movesSession: asFlag(definition.movesSession),
    facts: readFacts(definition),
    async destruction(sql, context) {
      const parsed = grammar.parse(sql, context.sqlMode);
      if (!definition.destroys) return guessDestruction(command, parsed);
      const declared = await definition.destroys(await checkParams(command, parsed, definition), context);
      return typeof declared === 'string' ? { message: declared } : (declared ?? undefined);
    },
    ...(typeof assumes === 'function' && {
      assumedPlaces: async (sql, context) =>
        assumes(await checkParams(command, grammar.parse(sql, context.sqlMode), definition), context),
    }),
    async check(sql, mode) {
      const parsed = grammar.parse(sql, mode);
      await checkParams(command, parsed, definition);
      checkMore?.(parsed);
    },
    async execute(sql, context) {
      const parsed = grammar.parse(sql, context.sqlMode);
      const advice = escapeAdvice(sql, context.sqlMode);
      const params = await checkParams(command, parsed, definition).catch((error) => {
        if (advice !== SPOILED_JSON || !hasCode(error, 'FUSION_INVALID_VALUE')) throw error;
        throw new FusionError(error.code, `${error.message.replace(/\.?$/, '.')} ${advice}`, { cause: error });
      });
      context.signal.throwIfAborted();
      if (advice) context.warn(advice);
      if (preview) context.warn(`${command} is a preview command: its syntax may change.`);
      return run(params, context, parsed);
    },
  };
}
