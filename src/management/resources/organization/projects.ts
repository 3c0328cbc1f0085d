import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { findOne, type Ref } from '../../lookup.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { text, time } from '../../schema.js';

export const PROJECTS = defineResource({
  kind: 'project',
  path: '/projects',
  versions: ['v1', 'v2'],
  idField: 'projectID',
  fields: () => ({ name: z.string(), edition: text, createdAt: time }),
});

export type Project = ItemOf<typeof PROJECTS>;
export type Edition = 'SHARED' | 'STANDARD' | 'PREMIUM' | 'ENTERPRISE' | 'DEDICATED';

export class Projects extends ResourceClient {
  list(options?: CallOptions): Promise<Project[]> {
    return PROJECTS.list(this.api(options));
  }

  async get(id: string, options?: CallOptions): Promise<Project> {
    return PROJECTS.get(this.api(options), id);
  }

  find(ref: Ref, options?: CallOptions): Promise<Project> {
    return findOne(ref, { kind: PROJECTS.kind, get: (id) => this.get(id, options), list: () => this.list(options) });
  }

  async create(body: { name: string; edition: Edition }, options?: CallOptions): Promise<Project> {
    return PROJECTS.createAndRead(this.api(options), { body });
  }

  async rename(id: string, name: string, options?: CallOptions): Promise<void> {
    await PROJECTS.update(this.api(options), id, { name });
  }

  async delete(id: string, options?: CallOptions): Promise<void> {
    await PROJECTS.delete(this.api(options), id);
  }
}
