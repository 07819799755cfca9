// What depends on the runtime. test/server/checkpoints has the rest.
import { expect, test } from '@jest/globals';
import { mutate, outputOf, sandbox, start } from '../support/index.js';

const FILES = `
  mkdir -p d/empty gone; printf hello >d/a; ln d/a hard; ln -s ../nowhere d/link; mkfifo fifo
  printf 1 >"$(printf '\\377\\n')"; head -c 700000 /dev/urandom >/tmp/big; printf 2 >/dev/shm/s
  printf x | dd of=sparse bs=1 seek=500000000000; truncate -s 1099511627776 sparse
  chown 5:6 d/a; chmod 6711 d/a; chown -h 7:8 d/link; chmod 3770 d; chmod 0 gone; chmod 750 .`;

async function everythingIn(box) {
  const fields = 'pathBase64 type mode uid gid nlink targetBase64 sha256 mtime { sec nsec }';
  const trees = await Promise.all(['/work', '/tmp', '/dev/shm'].map((at) => box.tree(fields, at)));
  const rest = await outputOf(
    box,
    'stat -c "%a %u %y" . /tmp /dev/shm; stat -c "%s %b" sparse; dd if=sparse bs=1 skip=500000000000 count=1',
  );
  return [...trees, rest];
}

test('a new sandbox, and one that is restored, have exactly the files that were saved', async () => {
  const box = await sandbox({ uid: 0, gid: 0 });
  await outputOf(box, FILES);
  const saved = await everythingIn(box);
  const checkpoint = await mutate('createCheckpoint', { sandbox: box.id }, 'id files bytes');
  expect(checkpoint).toMatchObject({ files: 11, bytes: 700_007 + 4096 });

  expect(await everythingIn(await sandbox({ from: checkpoint.id, uid: 0, gid: 0 }))).toEqual(saved);

  await box.open({ path: 'hard', as: 'old' });
  await box.chdir({ path: 'd' });
  await outputOf(
    box,
    'printf later >d/a; rm -r fifo gone /tmp/big; mkdir -p fifo/x new/y; touch gone /dev/shm/t; chmod 777 . d',
  );
  await mutate('restoreCheckpoint', { sandbox: box.id, id: checkpoint.id }, '');

  expect(await everythingIn(box)).toEqual(saved);
  // A process keeps its folder, and the files that it had open.
  await box.open({ path: 'a', as: 'new' });
  expect((await box.read({ fd: 'new', count: 9 })).data.text).toBe('hello');
  expect((await box.read({ fd: 'old', count: 9 })).data.text).toBe('later');
});

async function save(box) {
  return (await mutate('createCheckpoint', { sandbox: box.id }, 'id')).id;
}

function restore(box, id) {
  return mutate('restoreCheckpoint', { sandbox: box.id, id }, '');
}

/** What a script prints in a new sandbox from the checkpoint. */
async function outputFrom(id, script) {
  const copy = await sandbox({ from: id });
  const output = await outputOf(copy, script);
  await mutate('destroySandbox', { id: copy.id }, '');
  return output;
}

test('a file and a folder that are moved back and forth are in every save, once', async () => {
  const box = await sandbox();
  await outputOf(
    box,
    'mkdir -p a/folder m z; echo one >a/file; echo two >a/folder/inner; cd m; touch $(seq 1500)',
  );
  await start(box, 'while :; do mv a/file z; mv z/file a; done');
  await start(box, 'while :; do mv a/folder z; mv z/folder a; done');

  for (let round = 0; round < 4; round++) {
    expect(await outputFrom(await save(box), 'cat */file */folder/inner')).toBe('one\ntwo\n');
  }
});

test('a save does not fail for files that are rewritten, removed and made meanwhile', async () => {
  const box = await sandbox();
  await outputOf(box, 'echo kept >kept');
  await start(box, 'while :; do seq 300000 >numbers; done');
  await start(box, 'while :; do mkdir d; echo 1 >d/a; rm -r d; done');

  for (let round = 0; round < 4; round++) {
    // What was read of a file that shrank is not padded to its old size.
    const script = 'cat kept; tr -d "0-9\\n" <numbers | wc -c';
    expect(await outputFrom(await save(box), script)).toBe('kept\n0\n');
  }
});

test('a restore leaves alone what has not changed, and mends a mode or a time in place', async () => {
  const box = await sandbox({ limits: { diskMb: 8 } });
  await outputOf(
    box,
    'head -c 6000000 /dev/urandom >big && mkdir d; echo 1 | tee d/same d/mode d/edited',
  );
  const id = await save(box);
  const untouched = 'stat -c "%n %i %z" big d/same; stat -c "%i %a %y" d/mode d .; cat d/edited';
  const before = await outputOf(box, untouched);

  await outputOf(box, 'chmod 600 d/mode; touch d/mode d/new; echo 2 >d/edited');
  await restore(box, id);
  expect([await outputOf(box, untouched), await outputOf(box, 'ls d')]).toEqual([
    before,
    'edited\nmode\nsame\n',
  ]);
});

test('a restore is whole beside a writer that takes all room as soon as it is freed', async () => {
  const box = await sandbox({ limits: { diskMb: 8 } });
  await outputOf(box, 'for name in a b c; do head -c 2000000 /dev/urandom >$name; done');
  const [id, sums] = [await save(box), await outputOf(box, 'md5sum a b c')];
  await start(box, 'exec 3>>hog; while :; do cat /dev/zero >&3; done 2>&-');

  const damage = 'rm a; truncate -s 1 b; until [ $(stat -fc %a .) = 0 ]; do :; done';

  await outputOf(box, damage);
  await restore(box, id);
  expect(await outputOf(box, 'md5sum a b c')).toBe(sums);

  // Now the room is in a file that has no name, which nothing can free.
  await outputOf(box, damage);
  await expect(restore(box, id)).rejects.toThrow('deleted files that are still open');
  expect(await outputOf(box, 'ls; wc -c <b')).toBe('b\nc\n1\n');
});
