// What depends on the runtime. The rest is in test/server/environments.
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { mutate, sandbox, server } from '../support/index.js';
import { subscribe, withSocket } from '../support/subscriptions.js';
import { answerTo, open, upgrade, visit, webFiles } from '../support/web.js';

test('a sandbox serves previews beside a stalled visitor, and tells of its files and its end', async () => {
  const box = await sandbox({ files: webFiles() });
  const run = (shell) => mutate('runCommand', { sandbox: box.id, command: { shell } }, 'verdict');
  const preview = async (port) =>
    (await mutate('createPreview', { sandbox: box.id, port }, 'url')).url;

  await run('./serve 127.0.0.1 8001; ./serve 0.0.0.0 8002; ./serve ::1 8003');
  const urls = await Promise.all([8001, 8002, 8003, 8004].map(preview));
  const stalled = await answerTo(open(urls[0], '/flood').end());
  const answers = await Promise.all(urls.map((url) => visit(url, '/head')));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 502]);
  expect(answers[3].text).toContain('Nothing is listening on port 8004');

  const sent = randomBytes(3 << 20);
  const echoed = await buffer((await upgrade(urls[0], '/upgrade')).end(sent));
  expect(echoed.equals(Buffer.concat([Buffer.from('early'), sent]))).toBe(true);

  await withSocket(server.key, async (client) => {
    const watch = (field) => subscribe(client, `subscription { ${field} }`);
    const endings = await watch(`sandboxEnded(sandbox: "${box.id}") { reason }`);
    const events = await watch(`fileChanges(sandbox: "${box.id}") { changes { kind path } }`);
    const next = async () => (await events.next()).value.data.fileChanges.changes;

    expect(await next()).toEqual([]);
    await run('mkdir new');
    expect(await next()).toEqual([{ kind: 'CREATED', path: '/work/new' }]);
    await box.mkfifo({ path: 'new/fifo' });
    expect(await next()).toEqual([{ kind: 'CREATED', path: '/work/new/fifo' }]);

    await box.destroy();
    expect((await endings.next()).value.data.sandboxEnded).toEqual({ reason: 'DESTROYED' });
    expect((await events.next()).done).toBe(true);
  });
  await expect(buffer(stalled)).rejects.toMatchObject({ code: 'ECONNRESET' });
});
