import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { bodyOf, LoadClient } from '../../load/client.js';
import { runLoad } from '../../load/load.js';
import { liveKib, MEASURE_MEMORY } from '../../support/live-memory.js';
import { startServer } from '../../support/server.js';
import { Saver } from '../checkpoints/support.js';
import { shell } from '../environments/support.js';
import { Bearer, codeOf, newTenant, until, withStore } from './support.js';

const MB = 1 << 20;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const printing = (bytes, selection) =>
  `runCommand(command: { shell: "head -c ${bytes} /dev/zero" }) { stdout { ${selection} } }`;

let server, admin;
const end = new AbortController();
const rawClientOf = ({ key }) => new LoadClient(server.url, key, end.signal, () => undefined);
const heldFor = (tenant) =>
  admin.metric(`callbox_tenant_memory_budget_used_bytes{tenant="${tenant}"}`);

beforeAll(async () => {
  server = await startServer({
    CALLBOX_MEMORY_BUDGET_MB: '512',
    CALLBOX_NETWORK_ALLOW: 'allowed.test',
    ...MEASURE_MEMORY,
  });
  admin = new Bearer(server, server.key);
});

afterAll(async () => {
  end.abort();
  await server.stop();
});

// These two mostly wait, so they run beside each other.
test.concurrent(
  'a reader that stalls holds one copy of the output, and is cut off',
  async () => {
    const client = rawClientOf(await newTenant(server, 'stalling'));
    const query = `mutation { ${printing(16_000_000, times(8, (n) => `a${n}: text`).join(' '))} }`;
    const response = await client.begin(bodyOf(query));
    const stream = await client.begin(bodyOf(query), 'text/event-stream');
    await client.stall([query]);

    await until(async () => (await heldFor('stalling')) > 72 * MB);
    expect(await heldFor('stalling')).toBeLessThan(2 * 72 * MB);
    await until(async () => (await heldFor('stalling')) === 0);
    for (const each of [response, stream]) {
      await once(each.resume(), 'close').catch(() => undefined);
      expect(each.complete).toBe(false);
    }
  },
  120_000,
);

test.concurrent(
  'hostile tenants stay within the budget, and a quiet one gets no error',
  async () => {
    const report = await runLoad({ clients: 16, seconds: 15, seed: 1, budgetMb: 256 });

    expect(report).toMatchObject({ quiet: { errors: [] }, faults: [], leftoverBytes: 0 });
    expect(Object.keys(report.hostile).sort()).toEqual(['BAD_USER_INPUT', 'LIMIT_EXCEEDED', 'OK']);
    expect(report.quiet.requests).toBeGreaterThan(4);
    expect(report.peakResidentMb).toBeLessThan(256 + 512);
  },
  180_000,
);

test('long text and long lists come whole, over HTTP and over a WebSocket', async () => {
  const bytes = Buffer.concat(
    times(30_000, () => Buffer.from([...Buffer.from('\ufeff"é😀\0'), 0xf0, 0x9f, 0x0a])),
  );
  const files = [
    { path: 'long', data: { base64: bytes.toString('base64') } },
    ...times(600, (n) => ({ path: `s${1000 + n}`, data: `${n}` })),
  ];
  const id = await admin.create({ files });
  const query = `mutation { runCommand(sandbox: "${id}", command: { argv: ["cat", "long"] }) { stdout { text base64 } }
    inspect { snapshot { entries { content { text } } odd: entries { __proto__: size } } } }`;
  const socket = admin.connect();

  for (const { data } of [await admin.post(query), await socket.first(query)]) {
    const { entries, odd } = data.inspect.snapshot;
    expect(data.runCommand.stdout).toEqual({
      text: bytes.toString(),
      base64: bytes.toString('base64'),
    });
    expect(entries.map(({ content }) => content.text)).toEqual([
      bytes.toString(),
      ...times(600, String),
    ]);
    expect(odd.flatMap(Object.values)).toEqual([bytes.length, ...times(600, (n) => `${n}`.length)]);
  }
  await socket.dispose();
});

test('too much JSON is refused unparsed, and a WebSocket goes on after it', async () => {
  const socket = admin.connect();
  const variables = { unused: Array(250_000).fill(0) };

  for (const { errors } of [
    await admin.post('{ __typename }', variables),
    await socket.first('{ __typename }', variables),
  ]) {
    expect(errors).toMatchObject([{ message: expect.stringContaining('250000 JSON values') }]);
  }
  expect(await socket.first('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
  await socket.dispose();
});

test("a key has room when its tenant's tokens have opened all that they may", async () => {
  const backend = await newTenant(server, 'crowded', { requestsPerSecond: 1_000_000 });
  const id = await backend.create();
  const subscription = `subscription { sandboxEnded(sandbox: "${id}") { reason } }`;
  const sockets = [];
  for (let count = 0; count < 33; count++) {
    // Tokens that expire in the same millisecond would be one token.
    const socket = (await backend.tokenFor(id, 600 + count)).connect();
    times(126, () => socket.first(subscription));
    await socket.first('{ __typename }');
    sockets.push(socket);
  }

  const { errors } = await (await backend.tokenFor(id)).post('{ __typename }');
  expect([codeOf({ errors }), errors[0].message]).toEqual([
    'LIMIT_EXCEEDED',
    expect.stringContaining('tokens together'),
  ]);
  expect(await backend.destroy(id)).toBe(true);
  await Promise.all(sockets.map(({ dispose }) => dispose()));
});

test('stopped sandboxes are listed in parts, and charged whatever is selected', async () => {
  const tenant = await newTenant(server, 'listing');
  const labels = times(16, (n) => ({ key: `${n}`, value: '\0'.repeat(256) }));
  const ids = [await tenant.create({ persist: {}, labels })];
  await tenant.ask(`mutation { stopSandbox(id: "${ids[0]}") { id } }`);
  await withStore(server, async ({ sandboxes }) => {
    const { version, settings, sealed, holder, process, createdAt, ending } = await sandboxes.find(
      'id',
      ids[0],
    );
    while (ids.length < 120) {
      const id = `${ids[0].slice(0, -8)}${10_000_000 + ids.length}`;
      const key = { id, run: 1, keepSeconds: 600 };
      const record = { ...key, version, settings, sealed, holder, process, createdAt, labels };
      await sandboxes.insert({ name: 'listing' }, { ...record, handle: id, layer: null });
      await sandboxes.release(key, ending);
      ids.push(id);
    }
  });

  expect(await tenant.ids()).toEqual(ids.sort());
  const page = await tenant.ask(`{ sandboxes(first: 101, after: "${ids[2]}") { id } }`);
  expect(page.map(({ id }) => id)).toEqual(ids.slice(3, 104));
  await expect(
    tenant.ask(`{ ${times(40, (n) => `a${n}: sandboxes { id }`).join(' ')} }`),
  ).rejects.toMatchObject({ limit: 'memory' });
});

test("a sandbox's variables and its way out are charged, and a refused attempt keeps only its name", async () => {
  const tenant = await newTenant(server, 'configured');
  await tenant.create({ env: times(8000, (n) => `a${n}=b`) });
  const withVariables = await heldFor('configured');
  expect(withVariables).toBeGreaterThan(400_000);
  const id = await tenant.create({ network: { allow: ['allowed.test'] } });
  expect((await heldFor('configured')) - withVariables).toBeGreaterThan(400_000);

  const attempt = (count) =>
    shell(
      tenant,
      id,
      `perl -MIO::Socket::INET -e 'for (1..${count}) {
      $s = IO::Socket::INET->new($ENV{http_proxy} =~ s,http://,,r);
      print $s "CONNECT refused-name-$_.test:443 HTTP/1.1\\r\\nX: ", "x" x 32000, "\\r\\n\\r\\n"; <$s> }'`,
    );
  await attempt(20);
  const before = await liveKib(server);
  await attempt(256);
  expect((await liveKib(server)) - before).toBeLessThan(4 << 10);
  const { outbound } = await tenant.ask(`{ sandbox(id: "${id}") { outbound { host } } }`);
  expect(outbound.at(-1).host).toBe('refused-name-256.test');
});

test('comparisons and imports of checkpoints are charged', async () => {
  const saver = await Saver.of(server, 'comparing');
  const id = await saver.create();
  const before = await saver.save(id);
  await saver.shell(id, 'seq 16 | xargs truncate -s 8M');
  const after = await saver.save(id);
  await saver.destroy(id);

  // Each reads 16 MiB of content, of which the response has nothing.
  const compare = (count) =>
    saver.ask(`{ ${times(count, (n) => `a${n}: compareCheckpoints(before: "${before}", after: "${after}") { ...changes }`).join(' ')} }
      fragment changes on CheckpointComparison { changes { after { content { truncated } } } }`);
  expect((await compare(2)).changes).toHaveLength(16);
  await expect(compare(16)).rejects.toMatchObject({ limit: 'memory' });

  const body = new PassThrough();
  const imported = saver.import(body);
  body.write(Buffer.alloc(1));
  await until(async () => (await heldFor('comparing')) > 4 * MB);
  body.end(Buffer.alloc(1023));
  await imported;
  await until(async () => (await heldFor('comparing')) === 0);
});
