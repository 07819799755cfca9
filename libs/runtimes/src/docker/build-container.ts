// A container that builds one file. Files go in and out through the daemon's API, so it works even
// if the daemon cannot see this machine's folders, as when it runs in a virtual machine.
import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type Docker from 'dockerode';
import { type ArchiveEntry, makeArchive, readEntries } from '#tar';
import { within } from '../errors.js';
import { findContexts } from '../images/contexts.js';
import { buildWithDocker } from '../images/docker-build.js';
import type { Variables } from '../images/dockerfile.js';
import { MAKING_TIMEOUT_MS, SILENT } from '../images/image.js';
import { ask, connectAndPing, createContainer, removeContainer, ROLE_LABEL } from './engine.js';

const FOLDER = '/build';

async function onlyFileIn(archive: Buffer): Promise<Buffer> {
  for await (const { offset, size } of readEntries(Readable.from([archive]))) {
    return archive.subarray(offset, offset + size);
  }
  throw new Error('Docker sent an empty archive.');
}

export class BuildContainer {
  private constructor(
    private readonly docker: Docker,
    private readonly image: string,
  ) {}

  /** Builds the Dockerfile in `folder`, which the daemon's cache makes quick after the first time. */
  static async open(
    dockerHost: string | undefined,
    folder: string,
    args: Variables,
    say: (line: string) => void,
  ): Promise<BuildContainer> {
    const docker = await connectAndPing(dockerHost);
    const contexts = findContexts('build', folder, args);
    return new BuildContainer(
      docker,
      await buildWithDocker(docker, contexts, { ...SILENT, say, warn: say }),
    );
  }

  /** Runs `argv` among `files`, with no network, and gives the file that it leaves as `product`. */
  async make(
    product: string,
    argv: readonly string[],
    files: readonly ArchiveEntry[],
  ): Promise<Buffer> {
    const container = await createContainer(this.docker, `callbox-build-${randomUUID()}`, {
      Image: this.image,
      Entrypoint: [...argv],
      WorkingDir: FOLDER,
      // With a terminal, the log is plain text.
      Tty: true,
      Labels: { [ROLE_LABEL]: 'build' },
      HostConfig: { NetworkMode: 'none', LogConfig: { Type: 'json-file', Config: {} } },
    });

    try {
      await ask('take files', container.putArchive(await makeArchive(files), { path: FOLDER }));
      await ask('start a container', container.start());
      const ending = container.wait() as Promise<{ StatusCode: number }>;
      if ((await within(MAKING_TIMEOUT_MS, `Running ${argv[0]}`, ending)).StatusCode !== 0) {
        const log = await ask('show a log', container.logs({ stdout: true, stderr: true }));
        throw new Error(`"${argv[0]}" failed in Docker.\n${log.toString()}`);
      }
      const path = `${FOLDER}/${product}`;
      const fetch = async (): Promise<Buffer> =>
        onlyFileIn(await buffer(await ask('give a file', container.getArchive({ path }))));
      // Podman unmounts a container soon after it has ended, even from under a copy.
      return await fetch().catch(fetch);
    } finally {
      await removeContainer(this.docker, container.id);
    }
  }
}
