// The main job, for whichever way the package was loaded. Prints what it saw.
export async function mainJob({ createConnection, decoderOf }, { defineHandler, FusionSQLResult, registry }) {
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
  console.log(groups[0].Name, greeting.Text, rows.length, decoderOf(connection));
  await connection.end();
}
