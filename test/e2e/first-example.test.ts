import { expect, test } from '@jest/globals';
import { post, sandbox } from './support/index.js';

test('a request with no sandbox gets the answers of a real kernel in a throwaway one', async () => {
  const response = await post(`mutation {
    mkdir(path: "notes") { ret }
    again: mkdir(path: "notes") { ret errno explanation }
    open(path: "notes/a", flags: [O_WRONLY, O_CREAT], mode: "0644", as: "f") { ret }
    write(fd: "f", data: "hello") { ret snapshot { entries { path mode size } } }
  }`);

  expect(response).toEqual({
    status: 200,
    data: {
      mkdir: { ret: 0 },
      again: {
        ret: -1,
        errno: 'EEXIST',
        explanation: '"/work/notes" already exists. It is a directory.',
      },
      open: { ret: 3 },
      write: {
        ret: 5,
        snapshot: {
          entries: [
            { path: '/work/notes', mode: '0755', size: expect.any(Number) },
            { path: '/work/notes/a', mode: '0644', size: 5 },
          ],
        },
      },
    },
  });
});

test('two processes meet at a FIFO', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  await box.mkfifo({ path: 'pipe' });

  const opening = await box.open({ path: 'pipe', as: 'in', waitMs: 0 });
  expect(opening).toMatchObject({
    state: 'BLOCKED',
    trace: 'open("pipe", O_RDONLY <unfinished ...>',
  });
  await other.open({ path: 'pipe', flags: ['O_WRONLY'], as: 'out' });
  await other.write({ fd: 'out', data: 'hi' });

  expect(await box.await(opening)).toMatchObject({ state: 'RETURNED', ret: 3 });
  const { results } = await box.batch([{ read: { fd: 'in', count: 9 } }, { fstat: { fd: 'in' } }]);
  expect(results).toMatchObject([{ data: { text: 'hi' } }, { stat: { type: 'FIFO' } }]);
});
