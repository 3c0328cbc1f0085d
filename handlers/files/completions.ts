// How the shell completes remote paths, a folder at a time.
import { hasCode, type Reference, type ScopedLookup, type TypedValue } from '../../src/engine/index.js';
import type { FileSpace, ManagementClient } from '../../src/management/index.js';
import { groupOf, inEveryGroup } from '../completions.js';

function folderOf({ prefix }: TypedValue): string {
  return prefix.slice(0, prefix.lastIndexOf('/') + 1);
}

async function listPaths(space: FileSpace, folder: string): Promise<string[]> {
  return (await space.list(folder)).map(({ name, type }) => `${folder}${name}${type === 'directory' ? '/' : ''}`);
}

export function pathsIn(space: keyof ManagementClient['files'], pattern = /^/): ScopedLookup<string> {
  return {
    scope: folderOf,
    list: async ({ management }, folder) =>
      (await listPaths(management.files[space], folder)).filter((path) => pattern.test(path)),
  };
}

export const stagePaths: ScopedLookup<{ folder: string; group: Reference | undefined }> = {
  scope: (typed) => ({ folder: folderOf(typed), group: groupOf(typed) }),
  async list({ management, workspace }, { folder, group }) {
    const listIn = async (owner?: Reference): Promise<string[]> => listPaths(await management.stage(owner), folder);
    try {
      return await listIn(group ?? (workspace && { id: workspace.groupId }));
    } catch (error) {
      // There is no default Stage, and the statement has yet to name one.
      if (hasCode(error, 'FUSION_CONFIG_ERROR')) return inEveryGroup(management, listIn);
      throw error;
    }
  },
};
