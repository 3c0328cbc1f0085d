import { demo } from '../demo-ids.js';
import { find } from '../input.js';
import type { InferenceModel } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import { INFERENCE } from './inference.js';

function findModel(state: State, name: string): InferenceModel {
  const model = state.models.get(name);
  if (!model) throw new Refusal(404, `model ${name} not found`);
  return model;
}

function summary({ name, status, hostingPlatform }: InferenceModel): object {
  return { name, status, hostingPlatform };
}

function inferenceApi({ state, id, rest }: Call): object {
  const isInference = id.toLowerCase() === demo.inferenceProject;
  const projectID = isInference ? demo.inferenceProject : find(state.projects, id, 'project').projectID;
  const { status: _status, ...model } = findModel(state, rest);
  if (!isInference && model.projectID !== projectID) {
    throw new Refusal(404, `model ${rest} not found in project ${projectID}`);
  }
  return {
    ...model,
    projectID,
    connectionURL: state.url + INFERENCE + model.serviceID,
    internalConnectionURL: `https://models-internal.example.test/${model.serviceID}`,
  };
}

function start({ state, id }: Call): object {
  const model = findModel(state, id);
  if (model.status === 'Suspended') model.status = 'Initializing';
  state.timeline.afterTransition(() => {
    if (model.status === 'Initializing') model.status = 'Active';
  });
  return { modelName: model.modelName, hostingPlatform: model.hostingPlatform };
}

function stop({ state, id }: Call): object {
  const model = findModel(state, id);
  model.status = 'Suspended';
  return summary(model);
}

function remove({ state, id }: Call): object {
  const model = findModel(state, id);
  state.models.delete(id);
  return { ...summary(model), status: 'Deleted' };
}

export const modelRoutes = [
  route('GET /v1/inferenceapis/{projectID}/{name}', inferenceApi),
  route('GET /v1/models', ({ state }) => [...state.models.values()].map(summary)),
  route('POST /v1/models/{name}/start', start),
  route('POST /v1/models/{name}/stop', stop),
  route('DELETE /v1/models/{name}', remove),
];
