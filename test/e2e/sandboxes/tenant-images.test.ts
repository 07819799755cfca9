// What depends on the runtime. test/server/images.test.ts has the rest.
import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from '@jest/globals';
import { resultOf, store, submit } from '../../server/grading/support.js';
import {
  gql,
  mutate,
  outputOf,
  run,
  sandbox,
  server,
  subscribe,
  withSocket,
} from '../support/index.js';

const ROOT = { uid: 0, gid: 0, writableRoot: true };

const PREPARE = `
  mkdir -p /opt/tool src/deep/er gone empty; echo tool >/opt/tool/run; chmod 4755 /opt/tool/run
  echo added >>/etc/passwd; rm /etc/group; mkdir /etc/group; rm /etc/nsswitch.conf; ln -s /opt /link
  echo one >src/a; ln src/a hard; ln -s /nowhere src/link; mkfifo fifo; echo two >src/deep/er/b
  printf 1 >"$(printf '\\377\\n')"; echo x >gone/x; truncate -s 1000000000 sparse
  head -c 3000000 /dev/urandom >big; echo no >/tmp/scratch; chown -hR 1000:1000 .; chown 5:6 gone/x`;

const newName = () => `test-${randomBytes(4).toString('hex')}`;
const createImage = async (box, name = newName()) =>
  (await mutate('createImage', { sandbox: box.id, name }, 'name')).name;

async function filesOf(box) {
  const fields = 'pathBase64 type mode uid gid targetBase64 sha256 mtime { sec nsec }';
  const trees = await Promise.all(['/work', '/opt'].map((path) => box.tree(fields, path)));
  const rest = 'cat /etc/passwd; readlink /link; stat -c %F /etc/group /etc/nsswitch.conf 2>&1';
  return [...trees, (await run(box, rest)).stdout.text];
}

let image, prepared;

beforeAll(async () => {
  const box = await sandbox(ROOT);
  await outputOf(box, PREPARE);
  prepared = await filesOf(box);
  image = await createImage(box);
});

test("a sandbox from a tenant's image has its root and /work, which take none of its room", async () => {
  const box = await sandbox({ image, limits: { diskMb: 1 } });
  expect(await filesOf(box)).toEqual(prepared);
  expect(await box.query('image')).toEqual({ image });
  expect(await outputOf(box, 'ls /tmp; stat -c %h hard; stat -c %b sparse')).toBe('2\n0\n');
  expect((await box.mkdir({ path: '/opt/more' })).errno).toBe('EROFS');

  await outputOf(box, 'echo mine >>src/a; mv src moved; rm -r fifo');
  expect((await run(box, 'echo >>big')).stderr.text).toContain('No space');
  await box.writeFiles([{ path: 'big', data: 'small' }]);
  expect(await box.text('big')).toBe('small');
  expect(await filesOf(await sandbox({ image }))).toEqual(prepared);
});

test('/work is plain tmpfs where the image has nothing there', async () => {
  const box = await sandbox({ ...ROOT, image });
  await outputOf(box, 'rm -r ./*');
  const emptied = await sandbox({ image: await createImage(box) });
  expect(await outputOf(emptied, 'ls -A; stat -f -c %T .; cat /opt/tool/run')).toBe(
    'tmpfs\ntool\n',
  );
});

test("changes, watches and saves see the image's files in /work as any others", async () => {
  const box = await sandbox({ image });
  const expected = [
    { kind: 'DELETED', path: '/work/fifo' },
    { kind: 'CREATED', path: '/work/src/deep/new' },
  ];
  await withSocket(server.key, async (client) => {
    const query = `subscription { fileChanges(sandbox: "${box.id}") { changes { kind path } } }`;
    const events = await subscribe(client, query, {});
    await events.next();
    await box.writeFiles([{ path: 'src/deep/er/b', data: 'saved' }]);
    expect((await events.next()).value.data.fileChanges.changes).toEqual([
      { kind: 'MODIFIED', path: '/work/src/deep/er/b' },
    ]);
  });

  const { changes } = await run(
    box,
    'cat big >/dev/null; rm fifo; touch src/deep/new',
    'changes { kind path }',
  );
  expect(changes).toEqual(expected);
  expect(await box.text('src/deep/er/b')).toBe('saved');
});

test('a checkpoint larger than diskMb is restored, and started from, where the image has the rest', async () => {
  const options = { image, uid: 0, gid: 0, limits: { diskMb: 1 } };
  const box = await sandbox(options);
  await outputOf(box, 'echo edited >src/deep/er/b; rm -r gone; mkdir new');
  const saved = await filesOf(box);
  const { id } = await mutate('createCheckpoint', { sandbox: box.id }, 'id');
  expect(await filesOf(await sandbox({ ...options, from: id }))).toEqual(saved);

  await outputOf(box, 'mv src other; rm -r empty fifo; touch empty; mkdir fifo');
  await mutate('restoreCheckpoint', { sandbox: box.id, id }, '');
  expect(await filesOf(box)).toEqual(saved);
  expect(await outputOf(await sandbox({ from: id }), 'cat src/deep/er/b')).toBe('edited\n');

  // What the sandbox no longer shares must fit.
  await outputOf(box, 'rm big');
  const without = await filesOf(box);
  await expect(mutate('restoreCheckpoint', { sandbox: box.id, id }, '')).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('diskMb'),
  });
  expect(await filesOf(box)).toEqual(without);
});

test('an image made from an image has both sets of changes, and outlives the first', async () => {
  const first = await createImage(await sandbox({ image }));
  const box = await sandbox({ ...ROOT, image: first });
  expect(await mutate('deleteImage', { name: first }, '')).toBe(true);
  await expect(sandbox({ image: first })).rejects.toMatchObject({ code: 'NOT_FOUND' });

  await outputOf(
    box,
    'mv src/deep moved; rm -r gone /etc/group; echo file >gone; rm fifo; mkdir fifo; mv /opt/tool /opt/other',
  );
  const second = await sandbox({ image: await createImage(box) });
  expect(await filesOf(second)).toEqual(await filesOf(box));
});

test("a grader finds the image's /work afresh in each test, under what the build made", async () => {
  const client = { ask: async (query, variables) => Object.values(await gql(query, variables))[0] };
  const check = 'cat src/a built fifo; test -s big -a ! -e left; rm -r src big; touch left';
  const source = `
name: On an image
solution: solution
image: ${image}
build: cp src/deep/er/b built; echo built >>src/a
tests:
  - { name: first, run: "${check}", expect: { stdout: "one\\nbuilt\\ntwo\\nmine\\n" } }
  - { name: second, run: "${check}", expect: { stdout: "one\\nbuilt\\ntwo\\nmine\\n" } }
  - { name: tidy, run: "true", expect: { likeSolution: [files] } }
  - { name: untidy, run: "test ! -e extra || touch src/more", expect: { likeSolution: [files] } }
`;
  const assignment = await store(client, source, [{ path: 'solution/fifo', data: 'mine\n' }]);
  const id = await submit(client, assignment, [
    { path: 'fifo', data: 'mine\n' },
    { path: 'extra', data: '' },
  ]);

  expect(await resultOf(client, id, 'status tests { status }')).toEqual({
    status: 'GRADED',
    tests: ['PASSED', 'PASSED', 'PASSED', 'FAILED'].map((status) => ({ status })),
  });
  await gql(`mutation { deleteAssignment(id: "${assignment}") }`);
});
