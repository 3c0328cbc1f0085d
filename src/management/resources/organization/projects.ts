import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { route } from '../../http/request.js';
import { findOne, type Ref, withId } from '../../lookup.js';
import { id, text, time } from '../../schema.js';

const COLLECTION = '/v1/projects';

const createReply = z.object({ projectID: id });

const project = z
  .object({ projectID: id, name: z.string(), edition: text, createdAt: time })
  .transform(({ projectID, ...rest }) => ({ id: projectID, ...rest }));

export type Project = z.output<typeof project>;
export type Edition = 'SHARED' | 'STANDARD' | 'PREMIUM' | 'ENTERPRISE' | 'DEDICATED';

export class Projects {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  list(options?: CallOptions): Promise<Project[]> {
    return this.#api.with(options).list({ path: COLLECTION }, project);
  }

  async get(id: string, options?: CallOptions): Promise<Project> {
    return this.#api.with(options).read(locate(id), project);
  }

  find(ref: Ref, options?: CallOptions): Promise<Project> {
    return findOne(ref, { kind: 'project', get: (id) => this.get(id, options), list: () => this.list(options) });
  }

  async create(body: { name: string; edition: Edition }, options?: CallOptions): Promise<Project> {
    const api = this.#api.with(options);
    const creation = { collection: COLLECTION, idField: 'projectID', expected: body };
    const { projectID } = await api.create({ ...creation, body, schema: createReply });
    return api.readBack({ ...creation, schema: project }, projectID);
  }

  async rename(id: string, name: string, options?: CallOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'PATCH', ...locate(id), body: { name } });
  }

  async delete(id: string, options?: CallOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'DELETE', ...locate(id) });
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('project', id) };
}
