import * as grammar from '../grammars/file-spaces.js';
import type { SQLHandler } from '../src/engine/index.js';
import { createFolder, download, drop, type Place, showFiles, upload } from './files/commands.js';
import { pathsIn } from './files/completions.js';

function placeOf(space: 'personal' | 'shared'): Place {
  return { open: (_params, { management }) => management.files[space], complete: { path: pathsIn(space) } };
}

const personal = placeOf('personal');
const shared = placeOf('shared');

export const fileSpaceHandlers: SQLHandler[] = [
  showFiles(personal, grammar.SHOW_PERSONAL_FILES),
  upload(personal, grammar.UPLOAD_PERSONAL_FILE),
  download(personal, grammar.DOWNLOAD_PERSONAL_FILE),
  drop(personal, grammar.DROP_PERSONAL),
  createFolder(personal, grammar.CREATE_PERSONAL_FOLDER),

  showFiles(shared, grammar.SHOW_SHARED_FILES),
  upload(shared, grammar.UPLOAD_SHARED_FILE),
  download(shared, grammar.DOWNLOAD_SHARED_FILE),
  drop(shared, grammar.DROP_SHARED),
  createFolder(shared, grammar.CREATE_SHARED_FOLDER),
];
