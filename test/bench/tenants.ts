// What it costs to be a tenant: the key's lookup, the rate and the token's timer.
import { Store } from '#store';
import { ONE_CALL } from './cases.js';
import type { Row } from './row.js';
import { Client } from './client.js';
import { sideBySide } from './measure.js';

export async function callWithKeyAndToken({ server }: Client): Promise<Row[]> {
  const clientWith = (key: string): Client => new Client({ ...server, key }, 'node:http');
  const store = await Store.open(server);
  const { key } = await store.keys.create('bench');
  await store.tenants.setQuotas('bench', { requestsPerSecond: 1_000_000 });
  await store.close();

  const tenant = clientWith(key);
  const id = await tenant.create();
  const minted = await tenant.send(`mutation { createSandboxToken(sandbox: "${id}") { token } }`);
  const token = clientWith(minted.createSandboxToken?.token as string);

  const [baselineMs = NaN, ...times] = await sideBySide(
    ...[clientWith(server.key), tenant, token].map(
      (client) => [() => client.call(id, ONE_CALL), 300] as const,
    ),
  );
  await tenant.destroy(id);
  return ["a tenant's key", 'a token'].map((bearer, index) => ({
    work: `one call with ${bearer}`,
    ms: times[index] ?? NaN,
    baseline: "the same with the administrator's key",
    baselineMs,
  }));
}
