// Commands and transfers, against what Docker itself offers for a container that is already running.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import Docker from 'dockerode';
import type { Client } from './client.js';
import { compare, timeEach, WARM_UP_REQUESTS, type Work } from './measure.js';
import type { Row } from './row.js';
import { dockerBaseline } from './servers.js';

const FILE_BYTES = 64 << 20;

const run = promisify(execFile);

async function withContainer<T>(
  work: (container: Docker.Container, host: string) => Promise<T>,
): Promise<T> {
  const { host, image } = await dockerBaseline();
  const container = await new Docker({ socketPath: host.replace('unix://', '') }).createContainer({
    Image: image,
    Cmd: ['sleep', '9999'],
    NetworkDisabled: true,
  });
  await container.start();
  return work(container, host).finally(() => container.remove({ force: true }));
}

export function runTrue(client: Client): Promise<Row> {
  return withContainer(async (container) => {
    const id = await client.create();
    const ours: Work = () => client.run(id, { argv: ['true'] });
    const theirs: Work = async () => {
      const exec = await container.exec({ Cmd: ['true'], AttachStdout: true, AttachStderr: true });
      await finished((await exec.start({})).resume(), { writable: false });
    };
    await timeEach(ours, WARM_UP_REQUESTS);
    return compare(
      { work: '`true` in a live sandbox', baseline: "Docker's exec", target: 1 / 20 },
      [ours, 100],
      [theirs, 4],
    );
  });
}

/** Both sides use a command-line client, and a file on the same disk. */
export function copies(client: Client): Promise<Row[]> {
  return withContainer(async (container, host) => {
    const id = await client.create({ limits: { diskMb: 256 } });
    const folder = mkdtempSync(join(tmpdir(), 'callbox-bench-'));
    const [source, copy] = [join(folder, 'source'), join(folder, 'copy')];
    writeFileSync(source, randomBytes(FILE_BYTES));

    const url = client.server.url.replace('/graphql', `/sandboxes/${id}/file?path=big`);
    const curl = (...args: string[]): Promise<unknown> =>
      run('curl', ['-sSf', '-H', `Authorization: Bearer ${client.server.key}`, ...args, url]);
    const cp = (...args: string[]): Promise<unknown> =>
      run('docker', ['--host', host, 'cp', ...args]);
    const checkCopy = (): void => {
      if (statSync(copy).size !== FILE_BYTES) {
        throw new Error('A copy is not whole.');
      }
      rmSync(copy);
    };

    const labels = { baseline: '`docker cp`', target: 1 };
    try {
      return [
        await compare(
          { work: 'uploading 64 MiB', ...labels },
          [() => curl('-T', source), 1],
          [() => cp(source, `${container.id}:/big`), 1],
        ),
        await compare(
          { work: 'downloading 64 MiB', ...labels },
          [() => curl('-o', copy).then(checkCopy), 1],
          [() => cp(`${container.id}:/big`, copy).then(checkCopy), 1],
        ),
      ];
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
}
