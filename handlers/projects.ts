import * as grammar from '../grammars/projects.js';
import {
  defineHandler,
  defineListing,
  ifExists,
  keywordParam,
  referenceParam,
  type SQLHandler,
} from '../src/engine/index.js';
import { prefetch } from '../src/management/index.js';
import * as completions from './completions.js';
import { nameParam } from './shared.js';
import { createNamed, requireFreeName } from './unique-names.js';

export const projectHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_PROJECTS,
    list: (_, { management }) => management.projects.list(),
    columns: {
      Name: (project) => project.name,
      ID: (project) => project.id,
      Edition: (project) => project.edition,
      CreatedAt: ['DATETIME', (project) => project.createdAt],
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_PROJECT,
    params: {
      project_name: nameParam,
      with_edition: keywordParam(['SHARED', 'STANDARD', 'PREMIUM', 'ENTERPRISE', 'DEDICATED']),
    },
    run: ({ if_not_exists, project_name: name, with_edition: edition }, { management: { projects } }) =>
      createNamed('project', projects, { name, edition }, if_not_exists),
  }),

  defineHandler({
    grammar: grammar.ALTER_PROJECT,
    complete: completions.projects,
    params: { project: referenceParam, with_name: nameParam },
    async run({ project, with_name: name }, { management: { projects } }) {
      const all = prefetch(projects.list());
      const found = await projects.find(project);
      if (name !== found.name) requireFreeName('project', await all, name);
      await projects.rename(found.id, name);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_PROJECT,
    complete: completions.projects,
    params: { project: referenceParam },
    destroys: () => ({ message: 'This deletes the project.', evident: true }),
    async run({ if_exists, project }, { management: { projects } }) {
      await ifExists(if_exists, async () => projects.delete((await projects.find(project)).id));
    },
  }),
];
