import { expect, test } from '@jest/globals';
import { ask, page, startSandbox, testOnce } from './fixture.js';
import { call, panel, press, sees, send } from './page.js';

export function drawing() {
  test('the drawing has signals, semaphores, unread bytes, socket pairs and a blocked open, and fits 1024 by 700', async () => {
    const id = await startSandbox();
    await page.setViewportSize({ width: 1024, height: 700 });
    await ask(`mutation { batch(sandbox: "${id}", calls: [
      { sigaction: { signal: SIGUSR1, handler: RECORD } }
      { kill: { pid: 0, signal: SIGUSR1 } }
      { semget: { key: "IPC_PRIVATE", count: 2, as: "set" } }
      { semop: { id: "set", ops: [{ num: 1, op: 3 }] } }
      { pipe: { as: "p" } }
      { write: { fd: "p.1", data: "hello" } }
      { socketpair: { domain: AF_UNIX, type: SOCK_STREAM } }
      { mkfifo: { path: "queue" } }
      { open: { path: "queue", flags: [O_RDONLY], waitMs: 0 } }
    ]) { roundTrips } }`);

    const picture = panel(page, 'Kernel').getByRole('img');
    for (const text of [
      /caught SIGUSR1 from pid \d/,
      'values 0, 3',
      '5 bytes to read',
      /to socket:\[\d+\]/,
      '/work/queue',
      'needs a writer to open it',
    ]) {
      await sees(picture, text);
    }
    const overflow = await picture.evaluate(
      ({ parentElement: box }) => box.scrollWidth - box.clientWidth,
    );
    expect(overflow).toBe(0);
  });

  testOnce(
    'a blocked lock needs every holder that conflicts, and a lone reader only itself',
    async () => {
      const id = await startSandbox();
      const lock = (process, start, len) =>
        `{ fcntl: { process: "${process}", fd: "f", cmd: F_SETLKW, waitMs: ${process === 'waiter' ? 0 : 5000}, lock: { type: F_WRLCK, start: ${start}, len: ${len} } } }`;
      const { batch } = await ask(`mutation { batch(sandbox: "${id}", calls: [
      { creat: { path: "locked", as: "f" } }
      ${['a', 'b', 'elsewhere', 'waiter'].map((as) => `{ fork: { as: "${as}" } }`).join(' ')}
      ${lock('a', 0, 1)} ${lock('b', 1, 1)} ${lock('elsewhere', 5, 1)}
      ${lock('waiter', 0, 2)}
      { pipe: { as: "p" } }
      { read: { fd: "p.0", count: 1, waitMs: 0 } }
    ]) { results { ret } } }`);

      const [, a, b] = batch.results.map(({ ret }) => ret);
      const kernel = panel(page, 'Kernel');
      await sees(kernel.getByRole('img'), 'needs itself to write');
      expect(await kernel.locator('.line.needs').count()).toBe(2);
      await press(kernel, 'Text');
      await sees(kernel, `needs pid ${a} to unlock; and pid ${b} to unlock.`);
      await sees(kernel, /is deadlocked: read\(4/);
    },
  );

  testOnce(
    'a name stays with its open file description when the file is opened again',
    async () => {
      await startSandbox();
      await send(page, 'open');
      await call(page, 'fork', { as: 'child' });
      await call(page, 'close', { fd: 'notes' });
      await call(page, 'creat', { path: 'notes.txt', as: 'again' });
      await press(panel(page, 'Kernel'), 'Text');
      await sees(panel(page, 'Kernel'), /fd 3 \(again\)[^]*child[^]*fd 3 \(notes\)/);
    },
  );
}
