export default function setup({ provide }) {
  provide('databaseUrl', process.env.FUSION_SQL_TEST_URL);
}
