// Looking at a large tree, against `find` on one like it, on a tmpfs of the machine's.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Client } from './client.js';
import { sideBySide, type Work } from './measure.js';
import type { Row } from './row.js';

const FILES = 10_000;
const FINDS_PER_ROUND = 10;

/** Timed by a shell, so that starting it from Node is not in the figure. */
const FIND = `for i in $(seq ${FINDS_PER_ROUND}); do find . -printf '%p %y %m %s\\n' >/dev/null; done`;

function fillWith(files: number): string {
  return `for d in $(seq ${files / 100}); do mkdir $d; for f in $(seq 99); do : >$d/file-$f; done; done`;
}

export async function sandboxWith(client: Client, files: number): Promise<string> {
  const id = await client.create({ limits: { diskMb: 512 } });
  await client.run(id, { shell: fillWith(files), limits: { cpuMs: 600_000, wallMs: 600_000 } });
  return id;
}

export function snapshotOf(client: Client, id: string, files: number): Work {
  const query = `query ($id: ID!) {
    sandbox(id: $id) { snapshot(maxEntries: 200000) { entries { path type mode size } } }
  }`;
  return async () => {
    const { snapshot } = (await client.send(query, { id })).sandbox ?? {};
    if ((snapshot as { entries: unknown[] }).entries.length !== files) {
      throw new Error('A snapshot is not whole.');
    }
  };
}

export async function snapshotsAndChanges(client: Client): Promise<Row[]> {
  const folder = mkdtempSync('/dev/shm/callbox-bench-');
  const shell = (line: string): Promise<unknown> =>
    promisify(execFile)('sh', ['-c', line], { cwd: folder });
  const id = await sandboxWith(client, FILES);
  await client.call(id, 'open(sandbox: $id, path: "1/file-1", flags: [O_WRONLY], as: "f")');

  const write = 'write(sandbox: $id, fd: "f", data: "x")';
  // The first write selects no changes, so the second cannot reuse a scan and must take two.
  const writeTwice: Work = async () => {
    const query = `mutation ($id: ID) { first: ${write} { ret } ${write} { changes { kind path } } }`;
    if (((await client.send(query, { id })).write?.changes as unknown[]).length !== 1) {
      throw new Error('A write did not change one file.');
    }
  };

  try {
    await shell(fillWith(FILES));
    const [snapshotMs = NaN, changesMs = NaN, findsMs = NaN] = await sideBySide(
      [snapshotOf(client, id, FILES), 10],
      [writeTwice, 10],
      [() => shell(FIND), 1],
    );
    const find = { baseline: '`find -printf`', baselineFigure: findsMs / FINDS_PER_ROUND };
    return [
      { work: 'a snapshot of 10,000 files', figure: snapshotMs, ...find, target: 5 },
      { work: '`changes` of a write among them', figure: changesMs, ...find, target: 2 },
    ];
  } finally {
    rmSync(folder, { recursive: true });
    await client.destroy(id);
  }
}
