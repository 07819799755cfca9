// What SSH adds to a call, with the sshd on loopback so that no network is in the figure.
import type { RuntimeName } from '#runtimes';
import { ensureSshd } from '../support/engines.js';
import { startServer, type TestServer } from '../support/server.js';
import { ONE_CALL } from './cases.js';
import type { Row } from './row.js';
import { Client, TRANSPORTS, type Transport } from './client.js';
import { sideBySide, timeEach, WARMING_REQUESTS, type Work } from './measure.js';

const TARGET = 1.6;
const CALLS_PER_ROUND = 500;

async function caller(server: TestServer, transport: Transport): Promise<[Work, number]> {
  const client = new Client(server, transport);
  const sandbox = await client.create();
  const call: Work = () => client.call(sandbox, ONE_CALL);
  await timeEach(call, WARMING_REQUESTS);
  return [call, CALLS_PER_ROUND];
}

/** Both servers are new, so that neither has had longer to warm up. */
export async function callOverSsh(runtime: RuntimeName): Promise<Row[]> {
  const settings = { CALLBOX_RUNTIME: runtime };
  const servers: TestServer[] = [];
  try {
    servers.push(await startServer({ ...settings, ...(await ensureSshd()).settings() }));
    servers.push(await startServer(settings));

    const rows: Row[] = [];
    for (const transport of TRANSPORTS) {
      const callers = await Promise.all(servers.map((server) => caller(server, transport)));
      const [ms = NaN, baselineMs = NaN] = await sideBySide(...callers);
      const work = `one call, ${runtime} over SSH, ${transport}`;
      rows.push({
        work,
        ms,
        baseline: 'the same locally',
        baselineMs,
        target: TARGET,
      });
    }
    return rows;
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
