// Commands and transfers, against what Docker itself offers for a container that is already running.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import Docker from 'dockerode';
import { type Row, rowOf } from './row.js';
import { Client, TRANSPORTS } from './client.js';
import {
  type Kind,
  sideBySide,
  timeEach,
  timesSideBySide,
  WARMING_REQUESTS,
  type Work,
} from './measure.js';
import { withBareApp } from './requests.js';

const FILE_BYTES = 64 << 20;

type Entry = [name: string, work: Work, target?: number];

const run = promisify(execFile);

async function trueInEach(
  { server }: Client,
  id: string,
  container: Docker.Container,
  runtime: string,
): Promise<Row[]> {
  const theirs: Work = async () => {
    const exec = await container.exec({ Cmd: ['true'], AttachStdout: true, AttachStderr: true });
    await finished((await exec.start({})).resume(), { writable: false });
  };

  return withBareApp(server, async (bareServer, plainServer) => {
    const works = TRANSPORTS.flatMap((transport): Entry[] => {
      const [ours, bare] = [new Client(server, transport), new Client(bareServer, transport)];
      const plain = new Client(plainServer, transport);
      const busybox: Entry = [
        `in a live sandbox, native, busybox's, ${transport}`,
        () => ours.run(id, { argv: ['busybox', 'true'] }),
        1 / 25,
      ];
      return [
        [`in a live sandbox, ${runtime}, ${transport}`, () => ours.runTrue(id), 1 / 25],
        ...(runtime === 'native' ? [busybox] : []),
        [
          `through the bare app, with no sandbox, ${transport}`,
          () => bare.send('mutation { runTrue }'),
        ],
        [`through the plain server, with no sandbox, ${transport}`, () => plain.send('')],
      ];
    });
    for (const [, work] of works) {
      await timeEach(work, WARMING_REQUESTS / TRANSPORTS.length);
    }
    const [execs = [], ...times] = await timesSideBySide(
      [theirs, 4],
      ...works.map(([, work]): Kind => [work, 100]),
    );
    return works.map(([name, , target], index) =>
      rowOf(`\`true\` ${name}`, times[index] ?? [], "dockerode's exec", execs, target),
    );
  });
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
    const trues = await trueInEach(client, id, container, runtime);
    const times = await copies(client, id, dockerHost, container.id);
    const moves = ['in', 'out'].map((way, index): Row => ({
      work: `64 MiB ${way}, ${runtime}`,
      ms: times[2 * index] ?? NaN,
      baseline: '`docker cp`',
      baselineMs: times[2 * index + 1] ?? NaN,
      target: 1,
    }));
    return [...trues, ...moves];
  } finally {
    await Promise.all([client.destroy(id), container.remove({ force: true })]);
  }
}
