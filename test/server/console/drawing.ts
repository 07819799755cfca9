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
    ]) {
      await sees(picture, text);
    }
    const overflow = await picture.evaluate(
      ({ parentElement: box }) => box.scrollWidth - box.clientWidth,
    );
    expect(overflow).toBe(0);
  });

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
