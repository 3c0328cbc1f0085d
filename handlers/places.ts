// Where the names of workspaces and files are, and where a command looks for them. FOR EACH compares the two.
import {
  type AssumedPlace,
  type Context,
  defaultGroup,
  type PlacedName,
  type Reference,
  resolveStage,
} from '../src/engine/index.js';
import type { FileSpace } from '../src/management/index.js';

export function namesInGroup(item: { name: string; groupId?: string; groupName?: string }): PlacedName[] {
  const { name, groupId: place, groupName } = item;
  const description = groupName ? `the group '${groupName}'` : `the group with ID ${place}`;
  return place ? [{ name, kind: 'group', place, description }] : [];
}

/** With no default group, a name is looked for in all of them, and a namesake is an error. */
export function assumeGroup(
  context: Context,
  workspace: Reference | null | undefined,
  group: Reference | null | undefined,
  advice = (row: string): string => `Write ID ${row}.ID in place of the name, or name the group with IN GROUP.`,
): AssumedPlace[] {
  const id = defaultGroup(context)?.id.toLowerCase();
  if (!id || group || !workspace || !('name' in workspace)) return [];
  return [{ name: workspace.name, kind: 'group', place: () => id, description: 'the current group', advice }];
}

/** `name` is the path from the folder that was listed. */
export function namesInSpace({ identity }: FileSpace, path: string, name: string): PlacedName[] {
  return [...new Set([name, path])].flatMap((each) => {
    const folder = path.slice(0, -each.length);
    return [
      { name: each, kind: 'folder', place: folder, description: `the folder '${folder}'` },
      { name: each, kind: 'space', place: identity.id, description: identity.title },
    ];
  });
}

export function assumeRoot(path: string | null): AssumedPlace[] {
  const advice = (row: string): string => `Write ${row}.Path, which is the whole path, in place of the name.`;
  return path === null ? [] : [{ name: path, kind: 'folder', place: () => '', description: 'the root folder', advice }];
}

export function assumeStage(context: Context, path: string | null, deployment: unknown): AssumedPlace[] {
  if (path === null || deployment) return [];
  const place = async (): Promise<string> => (await resolveStage(context)).identity.id;
  const advice = (): string => "Name the Stage's cluster or group with IN.";
  return [{ name: path, kind: 'space', place, description: 'the current Stage', advice }];
}
