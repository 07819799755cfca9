// A start from a checkpoint against tar, and a save and a restore after one edit against find.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Row } from './row.js';
import type { Client } from './client.js';
import { sideBySide } from './measure.js';
import { withServer } from './servers.js';

const FILES = 1000;
const FOLDERS = 20;
const BYTES = 10 << 20;
const CREATE = 'mutation ($from: ID) { createSandbox(input: { from: $from }) { id } }';

const run = promisify(execFile);

/** No two files are alike, so nothing is gained from storing content once. */
async function makeTar(folder: string): Promise<string> {
  for (let index = 0; index < FILES; index++) {
    const parent = join(folder, 'work', `folder-${index % FOLDERS}`);
    mkdirSync(parent, { recursive: true });
    writeFileSync(join(parent, `file-${index}`), randomBytes(Math.ceil(BYTES / FILES)));
  }
  await run('tar', ['-cf', 'files.tar', 'work'], { cwd: folder });
  return join(folder, 'files.tar');
}

async function importTar({ server }: Client, tar: string): Promise<string> {
  const response = await fetch(new URL('/checkpoints', server.url), {
    method: 'POST',
    headers: { authorization: `Bearer ${server.key}` },
    body: readFileSync(tar),
  });
  const { id, files } = (await response.json()) as { id: string; files: number };
  if (files !== FILES + FOLDERS) {
    throw new Error('The checkpoint is not whole.');
  }
  return id;
}

async function measure(client: Client): Promise<Row> {
  const folder = mkdtempSync('/dev/shm/callbox-bench-');
  const sandboxes: string[] = [];
  const start = async (from?: string): Promise<void> => {
    sandboxes.push((await client.send(CREATE, { from })).createSandbox?.id as string);
  };
  // Timed apart, since removing files is no part of either side.
  const tidy = async (): Promise<void> => {
    await Promise.all(sandboxes.splice(0).map((id) => client.destroy(id)));
    rmSync(join(folder, 'work'), { recursive: true, force: true });
  };

  try {
    const tar = await makeTar(folder);
    const id = await importTar(client, tar);
    const [, ms = NaN, , emptyMs = NaN, , tarMs = NaN] = await sideBySide(
      [tidy, 1],
      [() => start(id), 1],
      [tidy, 1],
      [() => start(), 1],
      [tidy, 1],
      [() => run('tar', ['-xf', tar], { cwd: folder }), 1],
    );
    return {
      work: 'what a checkpoint of 1,000 files and 10 MiB adds to a start',
      figure: ms - emptyMs,
      baseline: '`tar -x` on tmpfs',
      baselineFigure: tarMs,
      target: 3,
    };
  } finally {
    await tidy();
    rmSync(folder, { recursive: true });
  }
}

export function startFromCheckpoint(): Promise<Row> {
  return withServer(measure, { CALLBOX_SPARE_SANDBOXES: '0' });
}

/** 200 folders, each with 100 files of 10,000 random bytes. */
const LARGE_TREE =
  'for name in $(seq 200); do mkdir $name; head -c 1000000 /dev/urandom | split -b 10000 - $name/; done';

export async function afterOneEdit(client: Client): Promise<Row[]> {
  const id = await client.create({ limits: { diskMb: 512, memoryMb: 1024 } });
  await client.run(id, { shell: LARGE_TREE, limits: { wallMs: 120_000, cpuMs: 120_000 } });

  let checkpoint: unknown;
  let edits = 0;
  const edit = (): Promise<void> => client.run(id, { shell: `echo >>${++edits}/aa` });
  const save = async (): Promise<void> => {
    const query = 'mutation ($id: ID) { createCheckpoint(sandbox: $id) { id } }';
    checkpoint = (await client.send(query, { id })).createCheckpoint?.id;
  };
  const restore = (): Promise<unknown> =>
    client.send(
      'mutation ($id: ID, $checkpoint: ID!) { restoreCheckpoint(sandbox: $id, id: $checkpoint) }',
      { id, checkpoint },
    );

  await save();
  const [, saveMs = NaN, , restoreMs = NaN, findMs = NaN] = await sideBySide(
    [edit, 1],
    [save, 1],
    [edit, 1],
    [restore, 1],
    [() => client.run(id, { argv: ['find', '.'] }), 1],
  );
  const baseline = { baseline: '`find` in that sandbox', baselineFigure: findMs, target: 5 };
  return [
    { work: 'saving 200 MB in 20,000 files again after one edit', figure: saveMs, ...baseline },
    { work: 'restoring them after one edit', figure: restoreMs, ...baseline },
  ];
}
