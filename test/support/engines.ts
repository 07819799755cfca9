// The real engines that a run of the tests shares. Jest calls these through the files in global/,
// and only for the projects that have a test to run.
import type { RuntimeName } from '#runtimes';
import { isInstalled } from './daemon.js';
import { startDockerd } from './dockerd.js';
import { startServer } from './server.js';
import { type Sshd, startSshd } from './sshd.js';

const stops: (() => Promise<unknown>)[] = [];
let sshd: Sshd | undefined;

export async function ensureDockerd(): Promise<void> {
  // Or pulls and builds would read the logins of whoever runs the tests.
  process.env.DOCKER_CONFIG = '/nonexistent';
  if (!process.env.CALLBOX_TEST_DOCKER_HOST && isInstalled('dockerd')) {
    const daemon = await startDockerd();
    process.env.CALLBOX_TEST_DOCKER_HOST = daemon.host;
    stops.push(() => daemon.stop());
  }
}

export async function ensureSshd(): Promise<Sshd> {
  if (!sshd) {
    const daemon = (sshd = await startSshd());
    stops.push(() => {
      sshd = undefined;
      return daemon.stop();
    });
  }
  return sshd;
}

async function serve(project: string, runtime: RuntimeName, isOverSsh: boolean): Promise<void> {
  if (runtime === 'docker') {
    await ensureDockerd();
  }
  const settings = { CALLBOX_RUNTIME: runtime, ...(isOverSsh && (await ensureSshd()).settings()) };
  // A docker spare that no test takes costs as much as a test does.
  const spares = runtime === 'docker' ? '0' : '2';
  const server = await startServer({ ...settings, CALLBOX_SPARE_SANDBOXES: spares });
  const { url, key } = server;
  process.env[`CALLBOX_TEST_SERVER_${project}`] = JSON.stringify({ url, key, settings });

  stops.push(async () => {
    const code = await server.stop();
    const faults = server.output.stderr
      .split('\n')
      .filter((line) => /"level":"error"|^\w*Error|the host is down/.test(line));
    if (code !== 0 || faults.length > 0) {
      throw new Error(
        `The ${project} server exited with ${code}, and logged:\n${server.output.stderr}`,
      );
    }
  });
}

/** The suite's server is a node that forwards every request to another. */
export async function servePairForTests(): Promise<void> {
  const { startPair } = await import('./cluster.js');
  const settings = { CALLBOX_RUNTIME: 'native' };
  const pair = await startPair({ ...settings, CALLBOX_SPARE_SANDBOXES: '2' });
  const { url, key } = pair.front;
  process.env.CALLBOX_TEST_SERVER_forwarded = JSON.stringify({ url, key, settings });
  stops.push(() => pair.stop());
}

/** Starts the server of one project of the end-to-end suite, and what that needs. */
export async function serveForTests(project: RuntimeName | `ssh-${RuntimeName}`): Promise<void> {
  try {
    await serve(project, project.endsWith('docker') ? 'docker' : 'native', /^ssh-/.test(project));
  } catch (error) {
    await stopEngines();
    throw error;
  }
}

/** Stops all of them, the last first, even if one fails. */
export async function stopEngines(): Promise<void> {
  const stop = stops.pop();
  if (stop) {
    await stop().finally(stopEngines);
  }
}
