// Commands and transfers, against what Docker itself offers for a container that is already running.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import Docker from 'dockerode';
import type { Row } from './row.js';
import type { Client } from './client.js';
import { sideBySide, type Work } from './measure.js';

const FILE_BYTES = 64 << 20;

const run = promisify(execFile);

async function trueInEach(
  client: Client,
  id: string,
  container: Docker.Container,
): Promise<number[]> {
  const ours: Work = () => client.runTrue(id);
  const theirs: Work = async () => {
    const exec = await container.exec({ Cmd: ['true'], AttachStdout: true, AttachStderr: true });
    await finished((await exec.start({})).resume(), { writable: false });
  };
  return sideBySide([ours, 100], [theirs, 4]);
}

/** Both sides use a command-line client, and a file on the same disk. */
async function copies(
  client: Client,
  id: string,
  dockerHost: string,
  container: string,
): Promise<number[]> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-bench-'));
  const [source, copy] = [join(folder, 'source'), join(folder, 'copy')];
  writeFileSync(source, randomBytes(FILE_BYTES));

  const url = client.server.url.replace('/graphql', `/sandboxes/${id}/file?path=big`);
  const curl = (...args: string[]): Promise<unknown> =>
    run('curl', ['-sSf', '-H', `Authorization: Bearer ${client.server.key}`, ...args, url]);
  const cp = (...args: string[]): Promise<unknown> =>
    run('docker', ['--host', dockerHost, 'cp', ...args]);
  const out =
    (work: Work): Work =>
    async () => {
      await work();
      if (statSync(copy).size !== FILE_BYTES) {
        throw new Error('A copy is not whole.');
      }
      rmSync(copy);
    };

  try {
    return await sideBySide(
      [() => curl('-T', source), 1],
      [() => cp(source, `${container}:/big`), 1],
      [out(() => curl('-o', copy)), 1],
      [out(() => cp(`${container}:/big`, copy)), 1],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function commandsAndCopies(
  client: Client,
  runtime: string,
  dockerHost: string,
  image: string,
): Promise<Row[]> {
  const docker = new Docker({ socketPath: dockerHost.replace('unix://', '') });
  const container = await docker.createContainer({
    Image: image,
    Cmd: ['sleep', '9999'],
    NetworkDisabled: true,
  });
  await container.start();
  const id = await client.create({ limits: { diskMb: 256 } });

  try {
    const times = [
      ...(await trueInEach(client, id, container)),
      ...(await copies(client, id, dockerHost, container.id)),
    ];
    const row = (index: number, work: string, baseline: string, target: number): Row => ({
      work: `${work}, ${runtime}`,
      ms: times[2 * index] ?? NaN,
      baseline,
      baselineMs: times[2 * index + 1] ?? NaN,
      target,
    });
    return [
      row(0, '`true` in a live sandbox', "dockerode's exec", 1 / 25),
      row(1, '64 MiB in', '`docker cp`', 1),
      row(2, '64 MiB out', '`docker cp`', 1),
    ];
  } finally {
    await Promise.all([client.destroy(id), container.remove({ force: true })]);
  }
}
