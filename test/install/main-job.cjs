// The main job, for whichever way the package was loaded. Says what it saw.
exports.mainJob = async ({ connect, createConnection, decoderOf }, { defineHandler, FusionSQLResult, registry }) => {
  const connection = await createConnection(process.env.SINGLESTOREDB_URL);
  const [groups] = await connection.query('SHOW WORKSPACE GROUPS LIKE ?', ['pro%']);
  registry.register(
    defineHandler({
      grammar: "SHOW GREETING FOR who;\nwho = '<name>'",
      run: ({ who }) => new FusionSQLResult().addField('Text', 'STRING').setRows([[`Hello, ${who}`]]),
    }),
  );
  const [[greeting]] = await connection.query("SHOW GREETING FOR 'you'");
  const digits =
    '(SELECT 0 n UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)';
  const [rows] = await connection.query(`SELECT a.n FROM ${[...'abcde'].map((name) => `${digits} ${name}`)}`);
  const overHttp = await connect(process.env.DATA_API_URL);
  const [[{ answer }]] = await overHttp.query('SELECT 6 * 7 AS answer');
  const failure = await connection.query('SHOW GREETING FOR').catch((error) => error);
  const seen = [groups[0].Name, greeting.Text, rows.length, decoderOf(connection), answer, failure.code];
  await Promise.all([connection.end(), overHttp.end()]);
  return seen.join(' ');
};

exports.EXPECTED = 'prod Hello, you 100000 kernel 42 FUSION_SYNTAX_ERROR';

exports.arrowJob = async ({ createConnection }) => {
  const connection = await createConnection(process.env.SINGLESTOREDB_URL);
  try {
    return (await connection.query({ sql: 'SELECT 1 UNION SELECT 2', resultsType: 'arrow' }))[0];
  } finally {
    await connection.end();
  }
};
