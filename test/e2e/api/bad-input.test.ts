import { expect, test } from '@jest/globals';
import { gql, post, sandbox, server } from '../support/index.js';

const UNSENDABLE = [
  ['mkdir(path: "a\\u0000b")', 'BAD_USER_INPUT', 'NUL at byte 1'],
  ['mkdir(path: { base64: "YQBi" })', 'BAD_USER_INPUT', 'NUL at byte 1'],
  ['mkdir(path: { base64: "not base64!" })', 'BAD_USER_INPUT', 'is not base64'],
  ['mkdir(path: { text: "a" })', 'BAD_USER_INPUT', 'Send a string, {base64'],
  ['mkdir(path: 7)', 'BAD_USER_INPUT', 'Send a string, {base64'],
  ['mkdir(path: "a", mode: 644)', 'BAD_USER_INPUT', 'octal string, such as "0644"'],
  ['mkdir(path: "a", mode: "0999")', 'BAD_USER_INPUT', 'octal digits'],
  ['mkdir(path: "a", mode: "17777")', 'BAD_USER_INPUT', 'four octal digits'],
  ['mkdir(path: "a", as: "12")', 'BAD_USER_INPUT', 'Choose another name'],
  ['mkdir(path: "a", as: "AT_FDCWD")', 'BAD_USER_INPUT', 'Choose another name'],
  ['mkdir(path: "a", as: "")', 'BAD_USER_INPUT', '1 to 64 characters'],
  ['mkdir(path: "a", waitMs: -1)', 'BAD_USER_INPUT', 'waitMs must be from 0 to 300000'],
  ['mkdir(path: "a", waitMs: 300001)', 'LIMIT_EXCEEDED', 'waitMs must be from 0 to 300000'],
  [
    'mkdir(path: "a", process: "nobody")',
    'BAD_USER_INPUT',
    'process: The name "nobody" is not bound',
  ],
  ['mkdir(path: "a", process: 1)', 'NOT_FOUND', 'no controlled process 1'],
  ['close(fd: "nobody")', 'BAD_USER_INPUT', 'The name "nobody" is not bound'],
  ['close(fd: "__proto__")', 'BAD_USER_INPUT', 'is not bound'],
  ['close(fd: "AT_FDCWD")', 'BAD_USER_INPUT', 'AT_FDCWD has no meaning here'],
  ['close(fd: 4294967297)', 'BAD_USER_INPUT', 'does not fit the 32 bits'],
  ['close(fd: 1.5)', 'BAD_USER_INPUT', 'whole number'],
  ['read(fd: 0, count: 4194305)', 'LIMIT_EXCEEDED', 'limit of 4194304'],
  ['read(fd: 0, count: "9223372036854775807")', 'LIMIT_EXCEEDED', 'limit of 4194304'],
  ['lseek(fd: 0, offset: "18446744073709551616")', 'BAD_USER_INPUT', '64-bit integer'],
  ['write(fd: 1, data: { address: 0 })', 'BAD_USER_INPUT', 'needs a length'],
  ['open(path: "a", flags: [O_CREATE])', 'BAD_USER_INPUT', 'O_CREAT'],
  ['fcntl(fd: 0, cmd: F_SETLK)', 'BAD_USER_INPUT', 'F_SETLK takes lock'],
];

test('what cannot be sent gets a coded error that names the fix, and the sandbox carries on', async () => {
  const box = await sandbox();
  for (const [call, code, text] of UNSENDABLE) {
    const { errors } = await post(
      `mutation { ${call.replace('(', `(sandbox: "${box.id}", `)} { ret } }`,
    );
    expect({ call, ...errors?.[0] }).toMatchObject({
      call,
      extensions: { code },
      message: expect.stringContaining(text),
    });
  }

  expect(await box.tree()).toEqual([]);
  expect((await box.creat({ path: 'a' })).ret).toBe(3);
});

test('bad values in variables are refused in the same way', async () => {
  const box = await sandbox();
  const refusal = (text) => ({ code: 'BAD_USER_INPUT', message: expect.stringContaining(text) });

  await expect(box.mkdir({ path: 'a', mode: 644 })).rejects.toMatchObject(refusal('octal string'));
  await expect(box.mkdir({ path: 'a\ud800' })).rejects.toMatchObject(refusal('surrogate'));
  await expect(box.lseek({ fd: 0, offset: 2 ** 60 })).rejects.toMatchObject(
    refusal('decimal string'),
  );
  await expect(
    gql('mutation ($id: ID, $b: String) { mkdir(sandbox: $id, path: { base64: $b }) { ret } }', {
      id: box.id,
      b: '!',
    }),
  ).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});

test('64-bit numbers and any bytes survive in both directions, up to the limit of one call', async () => {
  const box = await sandbox();
  await box.open({ path: 'a', flags: ['O_RDWR', 'O_CREAT'], as: 'f' });
  const { lseek } = await gql(
    `mutation { lseek(sandbox: "${box.id}", fd: "f", offset: 9007199254740993) { ret } }`,
  );
  expect(lseek.ret).toBe('9007199254740993');

  const base64 = Buffer.from(Array.from({ length: 4 << 20 }, (_, index) => index % 251)).toString(
    'base64',
  );
  expect((await box.pwrite({ fd: 'f', data: { base64 }, offset: 0 })).ret).toBe(4 << 20);
  expect((await box.pread({ fd: 'f', count: 4 << 20, offset: 0 })).data.base64 === base64).toBe(
    true,
  );
});

test('an explicit null stands for the default', async () => {
  const box = await sandbox({ uid: null, limits: { diskMb: null }, files: null });

  expect((await box.mkdir({ path: 'a', mode: null, as: null, waitMs: null })).trace).toBe(
    'mkdir("a", 0777) = 0',
  );
});

async function send(body, headers = {}) {
  const response = await fetch(server.url, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      authorization: `Bearer ${server.key}`,
      ...headers,
    },
    body,
  });
  const [{ message, extensions }] = JSON.parse(await response.text()).errors;
  return { status: response.status, code: extensions.code, message };
}

test.each([
  [
    'a body beyond the limit',
    JSON.stringify({ query: 'x'.repeat(17 << 20) }),
    {},
    413,
    'LIMIT_EXCEEDED',
    '16 MiB',
  ],
  ['a body that is not JSON', '{"query', {}, 400, 'BAD_USER_INPUT', 'JSON'],
  [
    'a form',
    'query=x',
    { 'content-type': 'application/x-www-form-urlencoded' },
    415,
    'BAD_USER_INPUT',
    'application/json',
  ],
  ['no query', '{"variables":{}}', {}, 400, 'BAD_USER_INPUT', 'query'],
  ['a query that does not parse', '{"query":"{"}', {}, 400, 'BAD_USER_INPUT', 'Syntax Error'],
  [
    'an endless query',
    JSON.stringify({ query: `{${' a'.repeat(150_001)}}` }),
    {},
    400,
    'LIMIT_EXCEEDED',
    '150000 tokens',
  ],
  ['no key', '{}', { authorization: '' }, 401, 'UNAUTHENTICATED', 'Authorization: Bearer'],
  ['a wrong key', '{}', { authorization: 'Bearer wrong' }, 401, 'UNAUTHENTICATED', 'not the key'],
])('%s is refused with a coded error', async (_, body, headers, status, code, text) => {
  expect(await send(body, headers)).toEqual({
    status,
    code,
    message: expect.stringContaining(text),
  });
});

test('a response that would be too large is refused, and the sandbox carries on', async () => {
  const box = await sandbox();
  await box.write({ fd: 1, data: { base64: Buffer.alloc(1 << 20).toString('base64') } });
  const copies = Array.from({ length: 1000 }, (_, index) => `copy${index}: text`);

  await expect(box.query(`stdout { ${copies.join(' ')} }`)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  expect((await box.getcwd()).errno).toBeNull();
});
