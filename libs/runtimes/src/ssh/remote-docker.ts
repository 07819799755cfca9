/**
 * Docker on another machine. Each request to the daemon is a channel of our one connection.
 *
 * A container ends when its attach stream does, but over a cut link sshd keeps that open for hours.
 * So our containers carry a label of this connection's, and the launcher runs there as a guard: when
 * our heartbeats stop, it removes whatever has that label.
 */
import { randomBytes } from 'node:crypto';
import { Agent } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { messageOf } from '#errors';
import { openDockerRuntime } from '../docker/docker-runtime.js';
import { unavailable } from '../errors.js';
import { keepAlive, type LauncherProcess, waitOrKill } from '../native/launcher-process.js';
import type { Runtime, RuntimeOptions } from '../runtime.js';
import type { SshConnection } from './connection.js';
import type { RemoteMachine } from './remote-machine.js';

const USUAL_DOCKER_HOST = 'unix:///var/run/docker.sock';
const LINK_LABEL = 'callbox.link';
const GUARD_RESTART_MS = 1000;

class ForwardingAgent extends Agent {
  constructor(
    private readonly connection: SshConnection,
    private readonly socketPath: string,
  ) {
    super();
  }

  override createConnection(): Duplex {
    return this.connection.forward(this.socketPath);
  }

  /** docker-modem prints each request's agent in full, even with its log off. That takes seconds. */
  [inspect.custom](): string {
    return 'ForwardingAgent';
  }
}

/** Keeps a guard running for as long as the connection lasts. Returns a function that stops it. */
function startGuard(
  spawn: () => LauncherProcess,
  connection: SshConnection,
  { log }: RuntimeOptions,
): () => Promise<void> {
  let isDismissed = false;
  let guard: LauncherProcess;
  const isWanted = (): boolean => !isDismissed && connection.failure === undefined;

  void (async () => {
    do {
      guard = spawn();
      keepAlive(guard);
      guard.output.resume();
      const reason = await guard.exited;
      if (isWanted()) {
        log.warn({ reason }, "the guard of the host's containers ended, and is being replaced");
        await sleep(GUARD_RESTART_MS, undefined, { ref: false });
      }
    } while (isWanted());
  })();

  return () => {
    isDismissed = true;
    guard.input.end();
    return waitOrKill(guard);
  };
}

/** `owner` is the same for each connection that this server makes to this host. */
export async function openRemoteDocker(
  machine: RemoteMachine,
  options: RuntimeOptions,
  owner: string,
): Promise<Runtime> {
  const { connection, kernel, links } = machine;
  const dockerHost = options.dockerHost ?? USUAL_DOCKER_HOST;
  const socketPath = /^unix:\/\/(\/.+)$/.exec(dockerHost)?.[1];
  if (socketPath === undefined) {
    throw unavailable(`Over SSH, DOCKER_HOST must be unix://PATH, with a path of that host's.`);
  }

  const launcherPath = await machine.install('launcher', options.launcherPath);
  const link = randomBytes(12).toString('hex');
  const agent = new ForwardingAgent(connection, socketPath);
  const runtime = await openDockerRuntime(
    { ...options, dockerHost },
    { agent, owner, labels: { [LINK_LABEL]: link }, kernel, openLink: () => links.open() },
  ).catch((error: unknown) => {
    throw unavailable(
      `${messageOf(error)} Over SSH, sshd must also allow AllowStreamLocalForwarding.`,
    );
  });

  const spawn = (): LauncherProcess =>
    machine.spawnLauncher(launcherPath, ['guard', socketPath, `${LINK_LABEL}=${link}`]);
  const stopGuard = startGuard(spawn, connection, options);

  return {
    name: runtime.name,
    defaultImage: runtime.defaultImage,
    start: (spec) => runtime.start(spec),
    listImages: () => runtime.listImages(),
    close: () => runtime.close().finally(stopGuard),
  };
}
