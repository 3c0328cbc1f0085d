import { onTestFinished } from 'vitest';
import { COMMAND } from '../../src/wire/constants.js';
import { encodeGreeting, NATIVE_PASSWORD } from '../../src/wire/handshake.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { encodeResult } from '../../src/wire/result-encoding.js';
import { encodeError, encodeOk } from '../../src/wire/status-packets.js';
import { BASIC } from '../proxy/raw-client.js';
import { listen } from '../proxy/support.js';

const GREETING = {
  version: '5.7.32',
  capabilities: BASIC,
  mariadbCapabilities: 0,
  collation: 45,
  status: 2,
  plugin: NATIVE_PASSWORD,
  nonce: Buffer.alloc(20, 'n'),
};

const refusal = (errno, message) => [encodeError({ errno, sqlState: 'HY000', message })];

/**
 * Two SingleStore aggregators behind one port, which let anyone in. Each numbers its connections from 1, and `route()`
 * says which gets the next one. `CALL name()` runs until it is killed.
 */
export async function startAggregators() {
  const threads = [];
  const endpoint = {
    route: () => 1 + (threads.length % 2),
    /** The names of the calls that are running. */
    running: () => threads.flatMap((thread) => thread.call?.name ?? []).sort(),
    kills: [],
    /** While set, no KILL finds its thread. */
    missesKills: false,
    /** While set, @@aggregator_id fails. */
    isOverloaded: false,
  };

  function kill(sql, sender) {
    endpoint.kills.push(sql);
    const [id, aggregator = sender.aggregator] = sql.match(/\d+/g).map(Number);
    const target = threads.find((thread) => thread.id === id && thread.aggregator === aggregator);
    if (!target || endpoint.missesKills) return refusal(1094, `Unknown thread id: ${id}`);
    target.call?.end(refusal(1317, 'Query execution was interrupted'));
    target.call = undefined;
    return [encodeOk()];
  }

  function answer(sql, thread) {
    if (sql.startsWith('KILL')) return kill(sql, thread);
    const name = /^CALL (\w+)/.exec(sql)?.[1];
    if (name) return new Promise((end) => Object.assign(thread, { call: { name, end } }));
    const items = /^SELECT (.*?)(?: LIMIT 1)?;?$/.exec(sql)?.[1].split(', ');
    if (!items) return [encodeOk()];
    if (endpoint.isOverloaded && items.includes('@@aggregator_id')) return refusal(1040, 'Too many queued queries');
    const values = { '@@aggregator_id': thread.aggregator, 'CONNECTION_ID()': thread.id, 'DATABASE()': null };
    const row = items.map((item) => (item in values ? values[item] : 1));
    return encodeResult({ columns: items.map((item) => ({ name: item, type: 'INTEGER' })), rows: [row] });
  }

  async function serve(channel) {
    const aggregator = endpoint.route();
    const thread = { aggregator, id: 1 + threads.filter((other) => other.aggregator === aggregator).length };
    threads.push(thread);
    await channel.write(encodeGreeting({ ...GREETING, connectionId: thread.id }));
    await channel.read();
    await channel.write(encodeOk());
    for (let command = await channel.read(); command[0] !== COMMAND.QUIT; command = await channel.read()) {
      await channel.writeAll(await answer(command.toString('utf8', 1), thread));
    }
  }

  const { host, port, close } = await listen((socket) => {
    const hangUp = () => socket.destroy();
    serve(new PacketChannel(socket)).then(hangUp, hangUp);
  });
  onTestFinished(close);
  return Object.assign(endpoint, { host, port, url: `mysql://app:secret@${host}:${port}` });
}
