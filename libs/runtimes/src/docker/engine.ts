import type { Agent } from 'node:http';
import type { Duplex, Readable } from 'node:stream';
import type Docker from 'dockerode';
import { messageOf } from '#errors';
import { unavailable, within } from '../errors.js';
import type { OpenLink } from '../link.js';
import { findEndpoint } from './endpoint.js';

export const HELLO_TIMEOUT_MS = 10_000;
const REQUEST_TIMEOUT_MS = 60_000;

const NOT_FOUND = 404;
export const CONFLICT = 409;

/** On our containers and volumes. Its value says what the thing is for. */
export const ROLE_LABEL = 'callbox.role';

/** On the containers of a remote daemon. Its value is the same across a server's reconnections. */
export const OWNER_LABEL = 'callbox.owner';

/** The way to a daemon on another machine. */
export interface RemoteDaemon {
  readonly agent: Agent;
  readonly owner: string;
  /** For every sandbox's container. */
  readonly labels: Readonly<Record<string, string>>;
  /** Of the machine that SSH logs in to. */
  readonly kernel: string;
  readonly openLink: OpenLink;
}

export function statusOf(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'statusCode' in error
    ? error.statusCode
    : undefined;
}

/** Every request to the daemon goes through here, so that none waits for ever. */
export function ask<T>(what: string, request: Promise<T>): Promise<T> {
  return within(REQUEST_TIMEOUT_MS, `Asking Docker to ${what}`, request);
}

/** As `ask`, but with undefined for the daemon's "not found". */
export async function askIfPresent<T>(what: string, request: Promise<T>): Promise<T | undefined> {
  try {
    return await ask(what, request);
  } catch (error) {
    if (statusOf(error) === NOT_FOUND) {
      return undefined;
    }
    throw error;
  }
}

/** dockerode is slow to load, and the native runtime has no need of it. */
export async function connect(dockerHost: string | undefined, agent?: Agent): Promise<Docker> {
  const options = { ...findEndpoint(dockerHost).options, ...(agent && { agent }) };
  const { default: Client } = await import('dockerode');
  return new Client(options);
}

/** As `connect`, but rejects unless the daemon answers. */
export async function connectAndPing(dockerHost: string | undefined): Promise<Docker> {
  const docker = await connect(dockerHost);
  await within(HELLO_TIMEOUT_MS, 'Its answer', docker.ping()).catch((error: unknown) => {
    throw unavailable(
      `Docker does not answer at ${findEndpoint(dockerHost).name}: ${messageOf(error).replace(/\.?\s*$/, '.')} ` +
        'Start it, or set DOCKER_HOST.',
    );
  });
  return docker;
}

/** dockerode would send the whole of a container's settings in the address as well. */
export function createContainer(
  docker: Docker,
  name: string,
  settings: Docker.ContainerCreateOptions,
): Promise<Docker.Container> {
  const request = { _query: { name }, _body: settings } as Docker.ContainerCreateOptions;
  return ask('create a container', docker.createContainer(request));
}

/** Succeeds too if the container is gone, or the daemon is removing it already. */
export async function removeContainer(docker: Docker, idOrName: string): Promise<void> {
  try {
    const removal = docker.getContainer(idOrName).remove({ force: true, v: true });
    await askIfPresent('remove a container', removal);
  } catch (error) {
    if (statusOf(error) !== CONFLICT) {
      throw error;
    }
  }
}

/** For a request that dockerode has no method for, or gets wrong. */
export function dial<T>(docker: Docker, request: { method: string; path: string }): Promise<T> {
  return new Promise((resolve, reject) => {
    docker.modem.dial({ statusCodes: { 200: true }, ...request }, (error, answer) => {
      if (error) {
        reject(error);
      } else {
        resolve(answer as T);
      }
    });
  });
}

/** A POST with no body, which resolves as soon as the answer's headers have come. */
function openStream<T>(docker: Docker, path: string, extra: object = {}): Promise<T> {
  // docker-modem takes a path with a "?" to end in one, and cuts its last character off.
  const request = { path: `${path}&`, method: 'POST', isStream: true, ...extra };
  return dial(docker, request);
}

/** dockerode's own attach sends its options as a body, which can reach the container's input. */
export function attach(docker: Docker, id: string): Promise<Duplex> {
  // Podman would otherwise take the bytes of Ctrl-P, Ctrl-Q for a request to detach.
  const path = `/containers/${id}/attach?stream=1&stdin=1&stdout=1&stderr=1&detachKeys=`;
  const headers = { 'Content-Length': '0' };
  return ask('attach', openStream(docker, path, { hijack: true, file: Buffer.alloc(0), headers }));
}

/** Once this resolves the daemon is watching. The stream then ends, with JSON, at the removal. */
export function watchRemoval(docker: Docker, id: string): Promise<Readable> {
  return ask('watch a container', openStream(docker, `/containers/${id}/wait?condition=removed`));
}
