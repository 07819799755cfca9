import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { program, runExample, runInChild, sandbox } from '../support/index.js';

test('the saved id lets a process regain privilege until setuid replaces it', async () => {
  expect(await runExample('set-user-id')).toMatchObject({
    atStart: { real: 1000, effective: 0, saved: 0 },
    privilegedOpen: { errno: null },
    userMayRead: { errno: 'EACCES' },
    whileDropped: { real: 1000, effective: 1000, saved: 0 },
    droppedOpen: { errno: 'EACCES' },
    regainedOpen: { errno: null },
    atEnd: { real: 1000, effective: 1000, saved: 1000 },
    regainAgain: { errno: 'EPERM' },
    stillReadable: { data: { text: 'for root only' } },
  });
});

test('a real set-user-ID program does the same, in /work but not in /tmp', async () => {
  const source = readFileSync('examples/set-user-id.c', 'utf8');
  const files = [
    program('/work/tool', source, '4755'),
    program('/tmp/tool', source, '4755'),
    { path: 'secret', data: '', mode: '0600' },
  ];
  const user = await (await sandbox({ uid: 0, gid: 0, files })).spawn({ uid: 1000, gid: 1000 });
  const run = (path) => runInChild(user, (child) => child.execv({ path, argv: ['tool'] }));

  await run('/work/tool');
  const { stdout } = await run('/tmp/tool');
  expect(stdout.split('\n').slice(0, 6)).toEqual([
    'start: real 1000, effective 0, saved 0, secret opened',
    'drop: real 1000, effective 1000, saved 0, secret refused',
    'regain: real 1000, effective 0, saved 0, secret opened',
    'drop for good: real 1000, effective 1000, saved 1000, secret refused',
    'regain again: Operation not permitted',
    'start: real 1000, effective 1000, saved 1000, secret refused',
  ]);
});
