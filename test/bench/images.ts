// Sandboxes from a tenant's image that has a large project in /work.
import type { Client } from './client.js';
import { availableMib } from './idle.js';
import { mean, repeats, ROUNDS, sideBySide, timeEach } from './measure.js';
import type { Row } from './row.js';

const FOLDERS = repeats(1000);
const FILES_IN_EACH = 20;
const FILE_BYTES = 10_000;
const LIVES_PER_ROUND = 50;
const IDLE_SANDBOXES = repeats(100);
const IMAGE = 'project';

/** No two files are alike. */
const MAKE_FILES = `for folder in $(seq ${FOLDERS}); do
  mkdir $folder; head -c ${FILES_IN_EACH * FILE_BYTES} /dev/urandom | split -b ${FILE_BYTES} - $folder/
done`;

async function makeImage(client: Client): Promise<void> {
  const id = await client.create({ limits: { diskMb: 512 } });
  await client.run(id, { shell: MAKE_FILES, limits: { wallMs: 600_000, cpuMs: 600_000 } });
  const query = `mutation ($id: ID) { createImage(sandbox: $id, name: "${IMAGE}") { name } }`;
  await client.send(query, { id });
  await client.destroy(id);
}

async function startAndCall(client: Client, image?: string): Promise<string> {
  const id = await client.create({ image });
  await client.call(id, `access(sandbox: $id, path: "${image ? '1/aa' : '.'}", mode: [R_OK])`);
  return id;
}

/** Changes two files, adds one and removes another. */
const EDIT = 'date +%N | tee -a 1/aa 2/aa >new; rm -f 1/ab';

async function stopAndStart(client: Client): Promise<Row> {
  const id = await client.create({ image: IMAGE, persist: {} });
  const find = (): Promise<void> => client.run(id, { argv: ['find', '.'] });
  const restart = async (): Promise<void> => {
    await client.send('mutation ($id: ID!) { stopSandbox(id: $id) { id } }', { id });
    await client.send('mutation ($id: ID!) { startSandbox(id: $id) { id } }', { id });
    await client.call(id, 'access(sandbox: $id, path: "new", mode: [R_OK])');
  };

  // The first find after a start fills the kernel's caches, and would be too easy a baseline.
  const [, figure = NaN, , baselineFigure = NaN] = await sideBySide(
    [() => client.run(id, { shell: EDIT }), 1],
    [restart, 1],
    [find, 1],
    [find, 1],
  );
  await client.destroy(id);
  return {
    work: 'stopping and starting a persistent one with a few edits',
    figure,
    baseline: '`find` in that sandbox',
    baselineFigure,
    target: 10,
  };
}

export async function sandboxesFromImage(client: Client): Promise<Row[]> {
  await makeImage(client);
  const life = (image?: string) => async () => client.destroy(await startAndCall(client, image));

  // Means, so that refilling the pool is counted. The first round unpacks the image, and warms up.
  const [fromImage, empty]: [number[], number[]] = [[], []];
  for (let round = -1; round < ROUNDS; round++) {
    const times = [
      await timeEach(life(IMAGE), LIVES_PER_ROUND),
      await timeEach(life(), LIVES_PER_ROUND),
    ];
    [fromImage, empty].forEach((all, index) =>
      all.push(...(round < 0 ? [] : (times[index] ?? []))),
    );
  }

  const restarting = await stopAndStart(client);
  const before = availableMib();
  for (let count = 0; count < IDLE_SANDBOXES; count++) {
    await startAndCall(client, IMAGE);
  }
  return [
    {
      work: 'a life from an image with 200 MB in 20,000 files',
      figure: mean(fromImage),
      baseline: "an empty sandbox's",
      baselineFigure: mean(empty),
      target: 3,
    },
    {
      work: 'memory for each of 100 idle sandboxes of that image',
      figure: (before - availableMib()) / IDLE_SANDBOXES,
      baseline: 'its budget',
      baselineFigure: 5,
      unit: 'MiB',
      target: 1,
    },
    restarting,
  ];
}
