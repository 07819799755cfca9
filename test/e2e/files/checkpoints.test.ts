// What depends on the runtime. test/server/checkpoints has the rest.
import { expect, test } from '@jest/globals';
import { mutate, outputOf, sandbox } from '../support/index.js';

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
