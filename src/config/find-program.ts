import { accessSync, constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';

/** The path of an executable in one of the folders, by default those of the PATH. */
export function findProgram(name: string, folders = process.env.PATH?.split(delimiter) ?? []): string | undefined {
  return folders
    .filter(Boolean)
    .map((folder) => resolve(folder, name))
    .find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
