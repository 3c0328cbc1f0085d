import * as grammar from '../grammars/introspection.js';
import { defineHandler, defineListing, type SQLHandler, tabulate } from '../src/engine/index.js';

function describeCommand(text: string, column: string, read: (handler: SQLHandler) => string): SQLHandler {
  return defineHandler<{ for_command: string }>({
    grammar: text,
    readOnly: true,
    run({ for_command }, { registry }) {
      const handler = registry.find(for_command);
      return tabulate(handler ? [handler] : [], { [column]: read });
    },
  });
}

export const introspectionHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_FUSION_COMMANDS,
    list: (_, { registry }) => registry.handlers,
    columns: { Command: (handler) => handler.syntax },
  }),
  describeCommand(grammar.SHOW_FUSION_GRAMMAR, 'Grammar', (handler) => handler.source),
  describeCommand(grammar.SHOW_FUSION_HELP, 'Help', (handler) => handler.help),
];
