import { FusionError } from '../../errors/fusion-error.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import type { Grammar } from '../compiler/index.js';
import type { FusionSQLResult } from '../result/result.js';
import type { FormKind } from '../routing/forms.js';
import { hiddenCommandsEnabled, type Routable, Router, routableOf } from '../routing/router.js';
import type { Guarded } from '../routing/secret-guard.js';
import type { StatementContext } from './context.js';
import type { CommandFacts, Destruction } from './facts.js';
import type { AssumedPlace } from './places.js';

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a `return` must fit
export type Outcome = FusionSQLResult | undefined | void;

// Registry, SQLHandler and Context refer to each other, so one file declares them to avoid an import cycle.

/** All that a handler can reach, for the length of one statement. Under EXPLAIN, nothing here changes anything. */
export interface Context extends StatementContext {
  readonly registry: Registry;
  /**
   * For a result that cannot be had again, such as a generated password. If the statement fails or is cancelled from
   * here on, it waits for this result, and its error carries it as `result`.
   */
  keep(result: FusionSQLResult | Promise<FusionSQLResult>): void;
}

/** A compiled grammar, bound to the code that carries out its statements. `parse` checks the syntax alone. */
export interface SQLHandler extends Grammar {
  readonly hidden: boolean;
  readonly preview: boolean;
  readonly movesSession?: boolean | undefined;
  /** @internal Absent if an older copy of this package made the handler. */
  readonly facts?: CommandFacts;
  /** Absent from custom commands. `later` marks one added after the first release, which yields to a custom one. */
  readonly builtIn?: 'first' | 'later';
  /** @internal A listing's columns, for completion. Some come only with a clause, such as EXTENDED. */
  readonly columnGroups?: readonly { names: string[]; clause?: string | undefined }[];
  /** Parses the statement and checks its values, without running it. */
  check(sql: string, mode?: SqlMode): Promise<void>;
  /** Parses the statement, checks its values and runs it. */
  execute(sql: string, context: Context): Promise<Outcome>;
  /** What the statement would destroy. The context must be a dry run's. */
  destruction?(sql: string, context: Context): Promise<Destruction | undefined>;
  /** The names that the statement would look up in a default place. The context must be a dry run's. */
  assumedPlaces?(sql: string, context: Context): Promise<AssumedPlace[]>;
}

export interface Route {
  handler: SQLHandler;
  /** Whether EXPLAIN came before the command. */
  dryRun: boolean;
  /** The text for the handler's parser. EXPLAIN is blanked out, so that errors point at the right column. */
  sql: string;
}

/** A set of commands, each under its key. */
export class Registry {
  readonly #handlers = new Map<string, SQLHandler>();
  readonly #router = new Router<Routable & { handler: SQLHandler }>();
  #secretCommands: readonly Guarded[] = [];

  constructor(handlers: Iterable<SQLHandler> = []) {
    for (const handler of handlers) this.register(handler);
  }

  /** Keeps ORMs that deep-clone their options with lodash from copying it. */
  get [Symbol.toStringTag](): string {
    return 'Registry';
  }

  /** The commands, sorted by key. Hidden ones are included only while they are enabled. */
  get handlers(): SQLHandler[] {
    const withHidden = hiddenCommandsEnabled();
    return [...this.#handlers.values()]
      .filter((handler) => withHidden || !handler.hidden)
      .sort((left, right) => (left.command < right.command ? -1 : 1));
  }

  /** @internal The commands that take a secret. Unregistered ones stay, so that their statements reach no server. */
  get secretCommands(): readonly Guarded[] {
    return this.#secretCommands;
  }

  register(handler: SQLHandler, { overwrite = false }: { overwrite?: boolean } = {}): this {
    if (
      typeof handler?.command !== 'string' ||
      typeof handler.source !== 'string' ||
      typeof handler.execute !== 'function'
    ) {
      throw refusal('Only a handler made by defineHandler() or defineListing() can be registered.');
    }
    if (handler.command === 'EXPLAIN') throw refusal('EXPLAIN cannot be a command: it asks for a dry run of one.');
    const others = [...this.#handlers.values()];
    if (!overwrite && others.some((other) => givesWay(handler, other))) return this;
    for (const other of others) if (givesWay(other, handler)) this.unregister(other.command);
    if (this.#handlers.has(handler.command) && !overwrite) {
      throw refusal(`${handler.command} is already registered. Pass { overwrite: true } to replace it.`);
    }
    this.#handlers.set(handler.command, handler);
    // A replacement inherits this, so that a bare `USE name` still goes to the server.
    const movesSession = handler.movesSession ?? this.#router.find(handler.command)?.movesSession;
    this.#router.add({ ...routableOf({ ...handler, movesSession }), handler });
    if (handler.secretClauses?.length) this.#secretCommands = [...this.#secretCommands, handler];
    return this;
  }

  /** Removes the command with exactly this key. A wrong key is an error, so that a typo cannot leave a command on. */
  unregister(key: string): this {
    const command = key.trim().toUpperCase().replace(/\s+/g, ' ');
    if (!this.#handlers.delete(command)) throw refusal(`${command} is not registered.`);
    this.#router.delete(command);
    return this;
  }

  /** A separate registry with the commands that pass the test. */
  filter(test: (handler: SQLHandler) => boolean): Registry {
    const narrowed = new Registry([...this.#handlers.values()].filter((handler) => test(handler)));
    narrowed.#secretCommands = this.#secretCommands;
    return narrowed;
  }

  /** A separate registry with the same commands. */
  copy(): Registry {
    return this.filter(() => true);
  }

  /** Whether the statement that starts at `from` is Fusion's: a command, a WITH or FOR EACH of commands, or its EXPLAIN. */
  claims(sql: string, from = 0): boolean {
    return this.#router.claims(sql, from);
  }

  /** Whether it is a WITH or a FOR EACH of commands. These have no handler, so `match` and `route` do not find them. */
  formOf(sql: string, from = 0): FormKind | undefined {
    return this.#router.formOf(sql, from);
  }

  /** @internal Whether the text is a bare key such as `USE CLUSTER`, which is server SQL unless more follows. */
  mayMoveSession(sql: string): boolean {
    return this.#router.mayMoveSession(sql);
  }

  /** The handler that parses this statement. */
  match(sql: string): SQLHandler | undefined {
    const found = this.#router.route(sql, 0);
    return found?.explainEnd === undefined ? found?.entry.handler : undefined;
  }

  /** How to run this statement, which may be the EXPLAIN of a command. */
  route(sql: string): Route | undefined {
    const found = this.#router.route(sql, 0);
    if (!found) return undefined;
    const { entry, explainEnd } = found;
    const { handler } = entry;
    if (explainEnd === undefined) return { handler, dryRun: false, sql };
    return {
      handler,
      dryRun: true,
      sql: sql.slice(0, explainEnd - 'EXPLAIN'.length).padEnd(explainEnd) + sql.slice(explainEnd),
    };
  }

  /** The command whose key opens this text, even where the server would get the text as a statement. */
  find(text: string): SQLHandler | undefined {
    return this.#router.find(text)?.handler;
  }
}

/** A newly built-in command must not take statements from a custom one, even one whose key is a prefix of its own. */
function givesWay(added: SQLHandler, own: SQLHandler): boolean {
  return added.builtIn === 'later' && own.builtIn === undefined && `${added.command} `.startsWith(`${own.command} `);
}

function refusal(message: string): FusionError {
  return new FusionError('FUSION_REGISTRATION_ERROR', message);
}
