// The servers and the Docker daemon that the benchmark measures.
import { ensureDockerd } from '../support/engines.js';
import { startServer } from '../support/server.js';
import { Client } from './client.js';

export const SPARES = 4;

/** Gives `work` a client of a new server. By default that is native, and keeps spares. */
export async function withServer<T>(
  work: (client: Client) => Promise<T>,
  settings: NodeJS.ProcessEnv = {},
): Promise<T> {
  if (settings.CALLBOX_RUNTIME === 'docker') {
    await ensureDockerd();
  }
  const server = await startServer({
    CALLBOX_RUNTIME: 'native',
    CALLBOX_SPARE_SANDBOXES: String(SPARES),
    ...settings,
  });
  return work(new Client(server)).finally(() => server.stop());
}

/** For a baseline that runs in Docker: the daemon, and the image that the docker runtime makes. */
export async function dockerBaseline(): Promise<{ host: string; image: string }> {
  const { createSandbox } = await withServer(
    (client) => client.send('mutation { createSandbox { image } }'),
    { CALLBOX_RUNTIME: 'docker' },
  );
  return {
    host: process.env.CALLBOX_TEST_DOCKER_HOST ?? '',
    image: createSandbox?.image as string,
  };
}
