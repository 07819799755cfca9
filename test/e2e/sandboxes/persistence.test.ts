import { expect, test } from '@jest/globals';
import { mutate } from '../support/index.js';

async function run(sandbox, shell, options = {}) {
  const command = { shell, ...options };
  const result = await mutate(
    'runCommand',
    { sandbox, command },
    'stdout { text } stderr { text }',
  );
  return result.stdout.text + result.stderr.text;
}

test('a stop ends every process and keeps files exactly, and a use starts it with its commands', async () => {
  const persist = { start: [{ shell: 'echo $GREETING >> starts; exec sleep 600' }] };
  const { id } = await mutate('createSandbox', { input: { persist, env: ['GREETING=hi'] } }, 'id');
  await run(id, 'mkdir -m 700 d; echo a > d/a; ln d/a /work/b; ln -s d/a c; echo t > /tmp/t');
  await run(id, 'until [ -s starts ]; do sleep 0.01; done; touch -d @1000000 d/a');
  // A controlled process that runs a program belongs to no command.
  const argv = ['sh', '-c', 'i=0; while :; do i=$((i+1)); echo $i > next; mv next count; done'];
  await mutate('execv', { sandbox: id, path: '/bin/sh', argv }, 'errno');
  await run(id, 'until [ -s count ]; do sleep 0.01; done');
  const describe = 'stat -c "%n %a %u %h %Y %F" d d/a b c /tmp/t; cat c /tmp/t';
  const before = await run(id, describe);

  expect(await mutate('stopSandbox', { id }, 'state')).toEqual({ state: 'STOPPED' });

  expect(await run(id, describe)).toBe(before);
  expect(Number(await run(id, 'cat count'))).toBeGreaterThan(0);
  const starts = 'until [ $(wc -l < starts) = 2 ]; do sleep 0.01; done; cat starts';
  expect(await run(id, starts)).toBe('hi\nhi\n');
  expect(await mutate('destroySandbox', { id })).toBe(true);
});

test('it keeps its changes to the root and to an image that has been replaced and deleted since', async () => {
  const name = `kept-${Date.now()}`;
  const create = async (input) =>
    (
      await mutate(
        'createSandbox',
        { input: { uid: 0, gid: 0, writableRoot: true, ...input } },
        'id',
      )
    ).id;
  const builder = await create({ image: 'base' });
  await run(builder, 'mkdir lib; for name in same changed gone lib/a; do echo first > $name; done');
  await mutate('createImage', { sandbox: builder, name }, 'name');

  const id = await create({ image: name, persist: {} });
  await run(id, 'echo own >> changed; rm gone; mv lib moved; echo own > new');
  await run(id, 'mkdir /opt; echo root > /opt/a; rm /etc/group');
  // Three files of a page each, and nothing of the image.
  const { usage } = await mutate('inspect', { sandbox: id }, 'usage { diskBytes workBytes }');
  expect([usage.diskBytes, usage.workBytes]).toEqual([3 * 4096, 2 * 4096]);
  await mutate('stopSandbox', { id }, 'state');
  await run(builder, 'echo second > same');
  await mutate('createImage', { sandbox: builder, name }, 'name');
  await mutate('deleteImage', { name });

  for (const start of [1, 2]) {
    expect([
      start,
      await run(id, 'grep -r . * | sort; cat /opt/a; test -e /etc/group || echo removed'),
    ]).toEqual([
      start,
      'changed:first\nchanged:own\nmoved/a:first\nnew:own\nsame:first\nroot\nremoved\n',
    ]);
    await mutate('stopSandbox', { id }, 'state');
  }
  await Promise.all([id, builder].map((each) => mutate('destroySandbox', { id: each })));
});

test("one that has made an image's folder anew, or is quite full, starts again", async () => {
  const name = `full-${Date.now()}`;
  const create = (input) => mutate('createSandbox', { input: { uid: 0, gid: 0, ...input } }, 'id');
  const builder = await create({ image: 'base' });
  await run(builder.id, 'mkdir modules src; echo a > z; cd modules; seq 300 | xargs touch');
  await mutate('createImage', { sandbox: builder.id, name }, 'name');
  // It has 512 inodes.
  const { id } = await create({ image: name, persist: {}, limits: { diskMb: 1 } });

  for (const [change, diskMb] of [
    ['rm -r modules; mkdir modules; seq -w 400 | xargs touch modules/new', 1],
    ['mv src lib; echo b > z; seq 1000 1200 | xargs touch', 2],
  ]) {
    await run(id, change);
    const before = await run(id, 'find . | sort; cat z');
    await mutate('stopSandbox', { id }, 'state');
    expect(await mutate('startSandbox', { id }, 'limits { diskMb }')).toEqual({
      limits: { diskMb },
    });
    expect(await run(id, 'find . | sort; cat z')).toBe(before);
  }
  await Promise.all([id, builder.id].map((each) => mutate('destroySandbox', { id: each })));
  await mutate('deleteImage', { name });
});
