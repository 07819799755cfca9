// What a server needs to know when it is itself in a container of the daemon that it uses.
import { readFile } from 'node:fs/promises';
import { posix } from 'node:path';
import type Docker from 'dockerode';
import { askIfPresent } from './engine.js';

type Mount = Pick<Docker.ContainerInspectInfo['Mounts'][number], 'Source' | 'Destination'>;

/** Docker mounts that file from a folder with the container's id. Its host name may be anything. */
const OWN_ID = /\/([0-9a-f]{64})\/hostname \/etc\/hostname /;

/** Maps a folder in the container to its path on the daemon's host, if it is under a mount. */
export function pathOnHost(folder: string, mounts: readonly Mount[]): string | undefined {
  const [innermost] = mounts
    .filter(({ Destination }) => `${folder}/`.startsWith(posix.join(Destination, '/')))
    .sort((one, other) => other.Destination.length - one.Destination.length);
  return innermost?.Source
    ? posix.join(innermost.Source, posix.relative(innermost.Destination, folder))
    : undefined;
}

/** The daemon's name for a folder of ours. Undefined if it is known not to see it. */
export async function daemonsPathOf(docker: Docker, folder: string): Promise<string | undefined> {
  const id = OWN_ID.exec(await readFile('/proc/self/mountinfo', 'utf8').catch(() => ''))?.[1];
  const own = id && (await askIfPresent('describe a container', docker.getContainer(id).inspect()));
  return own ? pathOnHost(folder, own.Mounts) : folder;
}
