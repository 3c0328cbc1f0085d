import type { Api } from '../../api.js';
import { type FileSpace, openStage } from '../../files/file-space.js';
import { Routes } from '../../resource.js';
import { CLUSTERS } from './cluster-data.js';

const STAGES = new Routes({ kind: 'Stage', path: '/stage', versions: ['v1'] });

/** The Stage of a workspace group or a starter workspace. */
export function stageInV1(api: Api, { id, name }: { id: string; name: string }): FileSpace {
  return openStage(api, STAGES.one(id, '/fs'), name, id);
}

/** The Stage of a cluster or a starter cluster. */
export function stageInV2(api: Api, { id, name, groupId }: { id: string; name: string; groupId?: string }): FileSpace {
  return openStage(api, CLUSTERS.one(id, '/stage/fs'), name, groupId ?? id);
}
