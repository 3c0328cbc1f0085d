import { defineHandler, FusionSQLResult, type SQLHandler } from 'fusion-sql/engine';

enum Greeting {
  Plain = 'Hello',
}

const greet: SQLHandler = defineHandler({
  grammar: 'SHOW GREETING;',
  run: () => new FusionSQLResult().addField('Text', 'STRING').setRows([[Greeting.Plain]]),
});

export default greet;
