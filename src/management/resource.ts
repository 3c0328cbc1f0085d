// What every file in `resources/` is written with.
import type { z } from 'zod';
import { FusionError } from '../errors/fusion-error.js';
import type { Api, CallOptions } from './api.js';
import type { ClientContext } from './client-context.js';
import type { Json } from './dry-run.js';
import { type ApiRequest, type Query, type RouteFamily, route, type Target } from './http/request.js';
import { withId } from './lookup.js';
import { entity, type Identified } from './schema.js';

export interface RoutesDefinition extends RouteFamily {
  /** For messages, as in "workspace group". */
  kind: string;
}

export interface ResourceDefinition<Shape extends z.ZodRawShape, Item> extends RoutesDefinition {
  /** The field of a reply that becomes `id`. */
  idField: string;
  /** The other fields of a reply. To make the ID optional, add `id: text`. */
  fields(): Shape;
  /** Renames or derives fields. */
  convert?(json: Identified<Shape>): Item;
}

export interface Creation extends Pick<ApiRequest, 'inV2' | 'mustFinish'> {
  body: Json;
  /** The new object as the service would describe it, without its ID. Default: the body. */
  expected?: Json;
}

export type ItemOf<Declared extends Resource<unknown>> = z.output<Declared['schema']>;

/** The routes under one path. A request can be addressed only through these, so it always has its API versions. */
export class Routes {
  readonly kind: string;
  readonly family: RouteFamily;

  constructor(definition: RoutesDefinition) {
    this.kind = definition.kind;
    this.family = definition;
  }

  /** The path itself, or a fixed route under it. */
  at(suffix = ''): Target {
    const { family } = this;
    return { family, path: `/${family.versions[0]}${family.path}${suffix}` };
  }

  /** One object, or a route under it. */
  one(id: string, suffix = ''): Required<Target> {
    return { ...this.at(route`/${id}` + suffix), subject: withId(this.kind, id) };
  }
}

/** Routes whose objects have an ID and a schema, with the usual requests. Only `schema` reaches public types. */
export class Resource<Item> extends Routes {
  readonly schema: z.ZodType<Item>;
  readonly #idField: string;

  constructor(definition: RoutesDefinition, idField: string, schema: z.ZodType<Item>) {
    super(definition);
    this.#idField = idField;
    this.schema = schema;
  }

  /** @internal The schema of a reply that has the ID, but other fields than the whole object. */
  reply<Shape extends z.ZodRawShape>(fields: () => Shape): z.ZodType<Identified<Shape>> {
    return entity(this.#idField, fields);
  }

  /** @internal */
  list(api: Api, query?: Query): Promise<Item[]> {
    return api.list({ ...this.at(), query }, this.schema);
  }

  /** @internal */
  async get(api: Api, id: string): Promise<Item> {
    return api.read(this.one(id), this.schema);
  }

  /** @internal */
  async update(api: Api, id: string, body: Json): Promise<void> {
    await api.send({ method: 'PATCH', ...this.one(id), body });
  }

  /** @internal */
  async delete(api: Api, id: string): Promise<void> {
    await api.send({ method: 'DELETE', ...this.one(id) });
  }

  /** @internal A dry run keeps a placeholder object, so that later reads find it. */
  create<Reply>(api: Api, { expected, ...creation }: Creation, reply: z.ZodType<Reply>): Promise<Reply> {
    return api.change({ method: 'POST', ...this.at(), ...creation }, reply, (id) => {
      const json = { ...(expected ?? creation.body), [this.#idField]: id };
      api.dryRun?.assumeCreated(this.at().path, id, json);
      return json;
    });
  }

  /** @internal For a route that replies to a create with only the ID. */
  async createAndRead(api: Api, creation: Creation): Promise<Item> {
    const idOnly = this.reply(() => ({}));
    return this.readBack(api, (await this.create(api, creation, idOnly)).id, creation.expected ?? creation.body);
  }

  /** @internal Reads a new object, or falls back on `expected`: a failure would hide its ID and invite a retry. */
  readBack(api: Api, id: string, expected: Json): Promise<Item> {
    return this.get(api, id).catch((error) => {
      if (!(error instanceof FusionError)) throw error;
      return this.schema.parse({ ...expected, [this.#idField]: id });
    });
  }
}

export function defineResource<Shape extends z.ZodRawShape, Item = Identified<Shape>>(
  definition: ResourceDefinition<Shape, Item>,
): Resource<Item> {
  const { idField, fields, convert } = definition;
  return new Resource(definition, idField, entity(idField, fields, convert));
}

/** The base of a client's members, such as `client.projects`. */
export abstract class ResourceClient {
  readonly #context: ClientContext;

  constructor(context: ClientContext) {
    this.#context = context;
  }

  /** @internal */
  protected get context(): ClientContext {
    return this.#context;
  }

  /** @internal The client's scope, with one call's options added. */
  protected api(options?: CallOptions): Api {
    return this.#context.api.with(options);
  }
}
