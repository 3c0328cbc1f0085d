import { ERROR_CODES, type ErrorCategory } from '../errors/codes.js';

/** By number first, since the Data API may give no SQL state, and many errors have only the general HY000. */
const SERVER_ERRORS: [ErrorCategory, number[]][] = [
  ['integrity', [1022, 1048, 1062, 1169, 1215, 1216, 1217, 1364, 1451, 1452, 1586, 3819, 4025]],
  [
    'data',
    [1171, 1230, 1231, 1241, 1242, 1263, 1264, 1265, 1292, 1365, 1366, 1367, 1406, 1411, 1441, 1690, 1844, 3140],
  ],
  [
    'programming',
    [
      1007, 1008, 1046, 1049, 1050, 1051, 1052, 1060, 1061, 1065, 1066, 1091, 1102, 1103, 1110, 1111, 1136, 1146, 1149,
      1166, 1193, 1229, 1238, 1304, 1305, 1318,
    ],
  ],
  ['not-supported', [1196, 1286, 1289, 1295, 1706]],
  ['operational', [1044, 1045, 1142, 1143, 1203, 1226, 1227, 1370]],
];

const STATE_CLASSES: Record<string, ErrorCategory> = {
  '0A': 'not-supported',
  '21': 'programming',
  '22': 'data',
  '23': 'integrity',
  '3D': 'programming',
  '42': 'programming',
};

const NETWORK_CODE = /^(E[A-Z]+|EAI_\w+|PROTOCOL_(CONNECTION_LOST|SEQUENCE_TIMEOUT)|HANDSHAKE_\w+|POOL_\w+)$/;
const DRIVER_CODE = /^(PROTOCOL|AUTH|MYSQL)_/;

/** The kind of a failure from either transport, the driver or Fusion. Undefined for any other error. */
export function errorCategory(error: unknown): ErrorCategory | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code, errno, sqlState, fatal } = error as Error & Record<string, unknown>;
  if (typeof errno === 'number' && typeof sqlState === 'string') {
    // Fusion's errors are known by their number too, which is all that crosses the proxy.
    const fusion = Object.values(ERROR_CODES).find((facts) => facts[0] === errno);
    const server = SERVER_ERRORS.find(([, numbers]) => numbers.includes(errno));
    return fusion?.[2] ?? server?.[0] ?? STATE_CLASSES[sqlState.slice(0, 2)] ?? 'operational';
  }
  if (typeof code === 'string' && NETWORK_CODE.test(code)) return 'operational';
  // mysql2 gives no code for the use of a closed connection.
  return fatal === true || (typeof code === 'string' && DRIVER_CODE.test(code)) ? 'interface' : undefined;
}
