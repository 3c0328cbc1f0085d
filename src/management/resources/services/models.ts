import { z } from 'zod';
import { configError, readVariable } from '../../../config/environment.js';
import type { CallOptions } from '../../api.js';
import { quote } from '../../errors.js';
import { encodeName, type Method } from '../../http/request.js';
import { defineResource, type ItemOf, ResourceClient, Routes } from '../../resource.js';
import { object, text } from '../../schema.js';
import { snapshot } from '../../snapshot.js';

const MODELS = new Routes({ kind: 'model', path: '/models', versions: ['v1'] });

const modelStatus = object(() => ({ name: text, status: text, hostingPlatform: text }));

const INFERENCE_APIS = defineResource({
  kind: 'model',
  path: '/inferenceapis',
  versions: ['v1'],
  idField: 'serviceID',
  fields: () => ({
    id: text,
    projectID: text,
    name: z.string(),
    modelName: text,
    hostingPlatform: text,
    connectionURL: text,
    internalConnectionURL: text,
  }),
  convert: ({ id, projectID, connectionURL, internalConnectionURL, ...rest }) => ({
    id,
    projectId: projectID,
    ...rest,
    connectionUrl: connectionURL,
    internalConnectionUrl: internalConnectionURL,
  }),
});

type ModelData = ItemOf<typeof INFERENCE_APIS>;

export type ModelStatus = z.output<typeof modelStatus>;

/** A hosted inference model. Each change resolves with the model's new status, without waiting for it. */
export interface Model extends Readonly<ModelData> {
  start(options?: CallOptions): Promise<string>;
  stop(options?: CallOptions): Promise<string>;
  delete(options?: CallOptions): Promise<string>;
}

export class Models extends ResourceClient {
  list(options?: CallOptions): Promise<ModelStatus[]> {
    return this.api(options).list(MODELS.at(), modelStatus);
  }

  /** The project defaults to SINGLESTOREDB_PROJECT. */
  async get(name: string, options: CallOptions & { projectId?: string } = {}): Promise<Model> {
    const projectId = options.projectId ?? readVariable('PROJECT');
    if (!projectId)
      throw configError(
        'A model is looked up in an inference project. Set SINGLESTOREDB_PROJECT to its ID, as a hosted notebook has it. It is not an ID from SHOW PROJECTS.',
      );
    const target = INFERENCE_APIS.one(projectId, `/${encodeName(name)}`);
    const subject = `model named ${quote(name)} in project ${quote(projectId)}`;
    return this.#bind(await this.api(options).read({ ...target, subject }, INFERENCE_APIS.schema));
  }

  #bind(data: ModelData): Model {
    const change = async (method: Method, suffix: string, options?: CallOptions): Promise<string | undefined> => {
      const target = MODELS.at(`/${encodeName(data.name)}${suffix}`);
      const request = { method, ...target, subject: `model named ${quote(data.name)}` };
      return (await this.api(options).change(request, modelStatus, () => ({}))).status;
    };
    return snapshot<ModelData, Omit<Model, keyof ModelData>>(data, {
      start: (options) => change('POST', '/start', options).then(() => 'Initializing'),
      stop: async (options) => (await change('POST', '/stop', options)) || 'Suspended',
      delete: async (options) => (await change('DELETE', '', options)) || 'Deleted',
    });
  }
}
