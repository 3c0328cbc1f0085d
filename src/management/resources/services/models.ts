import { z } from 'zod';
import { configError, readVariable } from '../../../config/environment.js';
import type { Api, CallOptions } from '../../api.js';
import { quote } from '../../errors.js';
import { encodeName, type Method, route } from '../../http/request.js';
import { text } from '../../schema.js';
import { snapshot } from '../../snapshot.js';

const modelStatus = z.object({ name: text, status: text, hostingPlatform: text });

const modelData = z
  .object({
    serviceID: text,
    projectID: text,
    name: z.string(),
    modelName: text,
    hostingPlatform: text,
    connectionURL: text,
    internalConnectionURL: text,
  })
  .transform(({ serviceID, projectID, connectionURL, internalConnectionURL, ...rest }) => ({
    id: serviceID,
    projectId: projectID,
    ...rest,
    connectionUrl: connectionURL,
    internalConnectionUrl: internalConnectionURL,
  }));

type ModelData = z.output<typeof modelData>;

export type ModelStatus = z.output<typeof modelStatus>;

/** A hosted inference model. Each change resolves with the model's new status, without waiting for it. */
export interface Model extends Readonly<ModelData> {
  start(options?: CallOptions): Promise<string>;
  stop(options?: CallOptions): Promise<string>;
  delete(options?: CallOptions): Promise<string>;
}

export class Models {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  list(options?: CallOptions): Promise<ModelStatus[]> {
    return this.#api.with(options).list({ path: '/v1/models' }, modelStatus);
  }

  /** The project defaults to SINGLESTOREDB_PROJECT. */
  async get(name: string, options: CallOptions & { projectId?: string } = {}): Promise<Model> {
    const projectId = options.projectId ?? readVariable('PROJECT');
    if (!projectId)
      throw configError(
        'A model is looked up in an inference project. Set SINGLESTOREDB_PROJECT to its ID, as a hosted notebook has it. It is not an ID from SHOW PROJECTS.',
      );
    const path = route`/v1/inferenceapis/${projectId}/` + encodeName(name);
    const subject = `model named ${quote(name)} in project ${quote(projectId)}`;
    return this.#bind(await this.#api.with(options).read({ path, subject }, modelData));
  }

  #bind(data: ModelData): Model {
    const change = async (method: Method, suffix: string, options?: CallOptions): Promise<string | undefined> => {
      const path = `/v1/models/${encodeName(data.name)}${suffix}`;
      const request = { method, path, subject: `model named ${quote(data.name)}` };
      return (await this.#api.with(options).change(request, modelStatus, () => ({}))).status;
    };
    return snapshot<ModelData, Omit<Model, keyof ModelData>>(data, {
      start: (options) => change('POST', '/start', options).then(() => 'Initializing'),
      stop: async (options) => (await change('POST', '/stop', options)) || 'Suspended',
      delete: async (options) => (await change('DELETE', '', options)) || 'Deleted',
    });
  }
}
