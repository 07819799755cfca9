import { createHash, randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { onHost } from '../../support/on-host.js';
import { outputOf, sandbox, transfer } from '../support/index.js';

const MIB = 1 << 20;
const EVERYTHING = 'pathBase64 type mode uid gid nlink size target sha256 mtime { sec }';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());

async function refusal(pending) {
  const response = await pending;
  const [{ message, extensions }] = JSON.parse(await response.text()).errors;
  return `${response.status} ${extensions.code} ${message}`;
}

/** A body that sends its first part, and then waits to be told to end or to fail. */
function stalledBody(first) {
  let controller;
  const stream = new ReadableStream({ start: (given) => (controller = given).enqueue(first) });
  return { stream, end: () => controller.close(), fail: () => controller.error(new Error('left')) };
}

async function until(isMet) {
  while (!(await isMet())) {
    // Each look is a request, and the test's own time limit ends a wait in vain.
  }
}

const processCount = async (box) => (await box.query('processes { pid }')).processes.length;

test('a file far larger than a request goes in and comes out whole', async () => {
  const box = await sandbox();
  const data = randomBytes(24 * MIB + 1);

  const put = await transfer(box, 'file?path=a/b/big&mode=4750', data, {
    headers: { 'content-type': 'application/json' },
  });
  expect(await put.text()).toBe(`{"files":1,"bytes":${data.length}}`);
  expect(await box.tree('path mode uid sha256')).toEqual([
    { path: '/work/a', mode: '0755', uid: 1000, sha256: null },
    { path: '/work/a/b', mode: '0755', uid: 1000, sha256: null },
    { path: '/work/a/b/big', mode: '4750', uid: 1000, sha256: sha256(data) },
  ]);

  const got = await transfer(box, 'file?path=/work/a/b/big');
  expect(Object.fromEntries(got.headers)).toMatchObject({
    'content-length': String(data.length),
    'content-type': 'application/octet-stream',
    'x-content-type-options': 'nosniff',
    'callbox-mode': '4750',
  });
  expect(sha256(await bytesOf(got))).toBe(sha256(data));
});

test('a path is any bytes, a file may be empty or sparse, and a link is followed to read', async () => {
  const box = await sandbox();
  await transfer(box, 'file?path=%2Ftmp/%ff+%26', '');
  await outputOf(
    box,
    'printf a >sparse; printf b | dd of=sparse bs=1 seek=200000; truncate -s 300000 sparse; ln -s sparse link',
  );

  expect(await box.tree('pathBase64', '/tmp')).toEqual([{ pathBase64: btoa('/tmp/\xff &') }]);
  expect(await (await transfer(box, 'file?path=/tmp/%FF%20%26')).text()).toBe('');
  expect(await (await transfer(box, 'file?path=link')).text()).toBe(
    `a${'\0'.repeat(199_999)}b${'\0'.repeat(99_999)}`,
  );

  await transfer(box, 'file?path=link&mode=0644', 'new');
  expect(await box.tree('path type size')).toMatchObject([
    { type: 'FILE', size: 3 },
    { size: 300_000 },
  ]);
});

test('what cannot be moved is refused with its cause, and the old file stays', async () => {
  const box = await sandbox({
    limits: { diskMb: 2 },
    files: [{ path: 'd/a', data: 'x'.repeat(MIB) }],
  });
  await box.mkfifo({ path: 'fifo' });
  const before = await box.tree(EVERYTHING.replace(' mtime { sec }', ''));
  const chunked = (size) => new Blob([Buffer.alloc(size)]).stream();

  const cases = [
    ['file?path=gone', undefined, /^404 NOT_FOUND "\/work\/gone" .*ENOENT/],
    ['file?path=d', undefined, /^400 .*EISDIR/],
    ['file?path=fifo', undefined, /^400 .*regular files/],
    ['file?path=/dev/zero', undefined, /^400 .*regular files/],
    ['file?path=/proc/self/environ', undefined, /^400 .*outside \/proc/],
    ['archive?path=d/a', undefined, /^400 .*ENOTDIR/],
    ['file', undefined, /^400 .*\?path=/],
    ['file?path=a&pth=b', undefined, /^400 .*"pth"/],
    ['file?path=a%00', undefined, /^400 .*NUL/],
    [`file?path=${'a'.repeat(5000)}`, undefined, /^413 .*4095/],
    ['file?path=d', 'x', /^400 .*"\/work\/d" .*EISDIR/],
    ['file?path=d/a/b', 'x', /^400 .*ENOTDIR/],
    ['file?path=/etc/a', 'x', /^400 .*(EROFS|EACCES)/],
    ['file?path=../a', 'x', /^400 .*"\.\."/],
    ['file?path=a&mode=9', 'x', /^400 .*mode/i],
    ['file?path=a', new FormData(), /^400 .*curl -T/],
    ['file?path=d/a', Buffer.alloc(3 * MIB), /^413 LIMIT_EXCEEDED .*2 MiB/],
    ['file?path=d/a', chunked(3 * MIB), /^413 LIMIT_EXCEEDED .*diskMb/],
    ['file?path=d/a', Buffer.alloc(1.5 * MIB), /^413 LIMIT_EXCEEDED .*ENOSPC/],
  ];
  for (const [route, body, expected] of cases) {
    expect(await refusal(transfer(box, route, body))).toMatch(expected);
  }
  expect(await box.tree(EVERYTHING.replace(' mtime { sec }', ''))).toEqual(before);
});

const TREE = `
  mkdir -p d/empty d/${'long'.repeat(40)}; printf hello >d/a; ln d/a hard; ln -s ${'../x'.repeat(40)} d/link
  mkfifo fifo; printf 1 >é; printf 2 >d/${'long'.repeat(40)}/$'\\xff'; head -c 1000000 /dev/zero >zeros
  chown 5:6 é; chmod 4711 é; chmod 500 d; touch -h -d @1000000000 * d/*`;
const LISTING = `find . -mindepth 1 -printf '%p %y %m %U %G %n %l %Ts\\n' -type f -exec cksum {} + | sort`;

test('a folder goes in from tar and comes out to it, with nothing lost', async () => {
  const [first, second] = await Promise.all([sandbox(), sandbox()]);
  const tar = onHost(`${TREE}; touch -d @5 d/long*/*; tar -c .`);

  expect(
    (await transfer(first, 'archive?path=new/here&keepOwners=true', gzipSync(tar))).status,
  ).toBe(200);
  const out = await bytesOf(await transfer(first, 'archive?path=new/here'));
  expect(onHost(`tar -x; ${LISTING}`, out).toString('latin1')).toBe(
    onHost(`tar -x; ${LISTING}`, tar).toString('latin1'),
  );

  await transfer(second, 'archive?keepOwners=true', (await transfer(first, 'archive')).body);
  expect(await second.tree(EVERYTHING)).toEqual(await first.tree(EVERYTHING));
});

test('a tar is merged into what is there, as the user of the sandbox, in any usual format', async () => {
  const box = await sandbox({
    files: [
      { path: 'd/kept', data: '1' },
      { path: 'd/é', data: '2' },
    ],
  });
  for (const format of ['ustar', 'pax', 'gnu', 'v7']) {
    const tar = onHost(`mkdir d; printf ${format} >d/é; tar -c --format=${format} --owner=7 d`);
    expect(await (await transfer(box, 'archive', tar)).text()).toBe(
      `{"files":2,"bytes":${format.length}}`,
    );
    expect(await box.tree('path uid content { text }', 'd')).toEqual([
      { path: '/work/d/kept', uid: 1000, content: { text: '1' } },
      { path: '/work/d/é', uid: 1000, content: { text: format } },
    ]);
  }

  await transfer(box, 'archive', onHost('truncate -s 1T holes; echo end >>holes; tar -cS . holes'));
  expect(await outputOf(box, 'stat -c %s holes; tail -c 4 holes')).toBe(`${2 ** 40 + 4}\nend\n`);
});

test('a bad tar is refused whole, with the entry named', async () => {
  const box = await sandbox({
    limits: { diskMb: 2 },
    files: [
      { path: 'a', data: 'old' },
      { path: 'd/b', data: '' },
    ],
  });
  await box.symlink({ target: '/tmp', path: 'out' });
  const before = await box.tree(EVERYTHING);
  const tarOf = (script) => onHost(`printf new >a; ${script}`);
  const whole = tarOf('head -c 100000 /dev/urandom >big; tar -c a big');

  const cases = [
    ['', /^400 .*not a whole tar/],
    [randomBytes(4096).fill(1, 0, 1), /^400 .*not a whole tar.*at its start/],
    [whole.subarray(0, 50_000), /^400 .*damaged at or after the entry "big"/],
    [gzipSync(whole).subarray(0, -4), /^400 .*not a whole tar/],
    [tarOf('touch b; tar -cP a b --transform s,^b,../b,'), /^400 .*"\.\.\/b" leads out/],
    [tarOf('touch b; tar -cP a b --transform s,^b,/tmp/b,'), /^400 .*"\/tmp\/b" leads out/],
    [tarOf('ln a b; tar -cP a b --transform s,^a,/etc/passwd,RS'), /^400 .*"b" leads out/],
    [
      tarOf('ln -s /tmp l; touch b; tar -c a l b --transform s,^b,l/b,'),
      /^400 .*"\/work\/l\/b" .*ENOTDIR/,
    ],
    [tarOf('mkdir out; touch out/b; tar -c a out/b'), /^400 .*"\/work\/out" .*ENOTDIR/],
    [tarOf('touch d; tar -c a d'), /^400 .*"\/work\/d" .*EISDIR/],
    [tarOf('tar -c a -C / dev/null'), /^400 .*"dev\/null" is a device/],
    [gzipSync(tarOf('head -c 30M /dev/zero >big; tar -c a big')), /^413 .*diskMb/],
  ];
  for (const [tar, expected] of cases) {
    expect(await refusal(transfer(box, 'archive', tar))).toMatch(expected);
  }
  expect(
    await refusal(transfer(box, 'archive?keepOwners=true', tarOf('tar -c --owner=70000 a'))),
  ).toMatch(/entry "a": uid/);
  expect(await box.tree(EVERYTHING)).toEqual(before);
  expect(await box.tree('path', '/tmp')).toEqual([]);
});

test('a client that stalls holds up nothing, and one that leaves changes nothing', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: 'old' }] });
  await outputOf(box, 'head -c 60000000 /dev/zero >/tmp/big');

  const leaving = new AbortController();
  await transfer(box, 'archive?path=/tmp', undefined, { signal: leaving.signal });
  const body = stalledBody(Buffer.alloc(MIB));
  const putting = transfer(box, 'file?path=a', body.stream).catch(() => 'failed');
  await until(async () => (await box.tree()).length > 2);

  // The download has not been read into the server: its process is still there, waiting.
  expect(await outputOf(box, 'cat a')).toBe('old');
  expect(await processCount(box)).toBe(3);
  leaving.abort();
  body.fail();
  expect(await putting).toBe('failed');
  await until(async () => (await processCount(box)) === 1);
  expect(await box.tree('path content { text }')).toEqual([
    { path: '/work/a', content: { text: 'old' } },
  ]);
});

test('a client that is still sending hears of a refusal, whether or not it ever finishes', async () => {
  const box = await sandbox();
  const junk = Buffer.alloc(32 * MIB, 'junk');
  const stalled = stalledBody(junk.subarray(0, 2000));
  const [whole, endless] = await Promise.all([
    transfer(box, 'archive', junk),
    transfer(box, 'archive', stalled.stream),
  ]);

  expect(await refusal(whole)).toMatch(/^400 .*not a whole tar/);
  expect(await refusal(endless)).toMatch(/^400 .*not a whole tar/);
  expect(endless.headers.get('connection')).toBe('close');
});

test('a download that cannot be finished never looks whole', async () => {
  const box = await sandbox();
  await outputOf(box, 'head -c 60000000 /dev/zero >shrinks; cp shrinks stays');

  const shrinking = await transfer(box, 'file?path=shrinks');
  await box.truncate({ path: 'shrinks', length: 1 });
  await expect(shrinking.arrayBuffer()).rejects.toThrow();

  const orphaned = await transfer(box, 'archive');
  const body = stalledBody(Buffer.alloc(MIB));
  const putting = refusal(transfer(box, 'file?path=a', body.stream));
  await until(async () => (await processCount(box)) === 3);
  await box.destroy();
  body.end();
  await expect(orphaned.arrayBuffer()).rejects.toThrow();
  expect(await putting).toMatch(/^404 NOT_FOUND .*destroyed/);
});
