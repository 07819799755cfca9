// Two nodes, of which one is full: whatever is made through either belongs to the other.
import { randomBytes } from 'node:crypto';
import { type Postgres, startPostgres } from './postgres.js';
import { startServer, type TestServer } from './server.js';

export interface Pair {
  readonly front: TestServer;
  readonly owner: TestServer;
  /** The sandbox in the front's only place. */
  readonly filler: string;
  readonly postgres: Postgres;
  readonly databaseUrl: string;
  stop(): Promise<void>;
}

async function fill({ url, key }: TestServer): Promise<string> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${key}` },
    body: JSON.stringify({ query: 'mutation { createSandbox(input: {ttlSeconds: 3600}) { id } }' }),
  });
  const { data } = (await response.json()) as { data: { createSandbox: { id: string } } };
  return data.createSandbox.id;
}

export async function startPair(
  settings: NodeJS.ProcessEnv = {},
  ofPostgres: readonly string[] = [],
): Promise<Pair> {
  const postgres = await startPostgres();
  if (ofPostgres.length > 0) {
    await postgres.halt();
    await postgres.resume(...ofPostgres);
  }
  const databaseUrl = await postgres.newDatabase();
  const shared = {
    CALLBOX_DATABASE_URL: databaseUrl,
    CALLBOX_API_KEY: randomBytes(16).toString('hex'),
    ...settings,
  };
  const starts = [
    startServer({ ...shared, CALLBOX_MAX_SANDBOXES: '1' }),
    startServer(shared),
  ] as const;
  const stop = async (): Promise<void> => {
    await Promise.allSettled(
      starts.map(async (start) => {
        const server = await start;
        // A test may have frozen it.
        server.process.kill('SIGCONT');
        await server.stop();
      }),
    );
    await postgres.stop();
  };

  try {
    const [front, owner] = await Promise.all(starts);
    return { front, owner, postgres, databaseUrl, filler: await fill(front), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
