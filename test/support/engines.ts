// The real engines that a run of the tests shares. Jest calls these through the files in global/,
// and only for the projects that have a test to run.
import type { RuntimeName } from '#runtimes';
import { isDockerdInstalled, startDockerd } from './dockerd.js';
import { startServer } from './server.js';

const stops: (() => Promise<unknown>)[] = [];

export async function ensureDockerd(): Promise<void> {
  if (!process.env.CALLBOX_TEST_DOCKER_HOST && isDockerdInstalled()) {
    const daemon = await startDockerd();
    process.env.CALLBOX_TEST_DOCKER_HOST = daemon.host;
    stops.push(() => daemon.stop());
  }
}

export async function serveForTests(runtime: RuntimeName): Promise<void> {
  const server = await startServer({ CALLBOX_RUNTIME: runtime });
  process.env[`CALLBOX_TEST_SERVER_${runtime}`] = JSON.stringify({
    url: server.url,
    key: server.key,
  });

  stops.push(async () => {
    const code = await server.stop();
    const faults = server.output.stderr
      .split('\n')
      .filter((line) => /"level":"error"|^\w*Error/.test(line));
    if (code !== 0 || faults.length > 0) {
      throw new Error(
        `The ${runtime} server exited with ${code}, and logged:\n${server.output.stderr}`,
      );
    }
  });
}

/** Stops all of them, the last first, even if one fails. */
export async function stopEngines(): Promise<void> {
  const stop = stops.pop();
  if (stop) {
    await stop().finally(stopEngines);
  }
}
