// A student's own program: written or dropped in, built, and stepped through.
import { expect, test } from '@jest/globals';
import { ask, enterLobby, idOfOpenSandbox, page, startSandbox, testOnce } from './fixture.js';
import { panel, press, sees } from './page.js';

const source = () => page.getByRole('textbox', { name: 'Source' });
const threads = () => page.getByRole('list', { name: 'Threads' });

async function startExample(name: string) {
  await enterLobby();
  await press(page, new RegExp(`^${name} `));
  await press(page, 'Build and start');
}

/** Presses the Step of each thread in turn, by its place in the list. */
async function step(...places: number[]) {
  for (const place of places) {
    await threads().getByRole('listitem').nth(place).getByRole('button', { name: /^Step/ }).click();
    await page.locator('.program .primary[aria-disabled=false]').waitFor();
  }
}

async function runTo(call: string) {
  await page.getByLabel('The call to run to').fill(call);
  await press(page, 'Run to');
}

function expectMarks(...lines: string[]) {
  return Promise.all(lines.map((line) => page.locator('.marked', { hasText: line }).waitFor()));
}

function drop(name: string, text: string) {
  return source().evaluate(
    (target, [fileName, content]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], fileName));
      target.dispatchEvent(
        new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }),
      );
    },
    [name, text],
  );
}

const GREETER = `#include <fcntl.h>\r
#include <stdio.h>\r
int main(int argc, char **argv) {\r
    char name[20];\r
    if (open(argv[1], O_WRONLY | O_CREAT, 0644) < 0) perror(argv[1]);\r
    open(argv[1], O_WRONLY | O_CREAT, 0644);\r
    if (scanf("%19s", name) == 1) printf("<b>hello</b> %s\\n", name);\r
}\r
`;

const STUCK_THREAD = `#include <pthread.h>
#include <signal.h>
#include <unistd.h>
static pthread_mutex_t mutex;
static void handle(int signal) {}
static void *lock_twice(void *unused) {
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
    return NULL;
}
int main(void) {
    pthread_t thread;
    signal(SIGUSR1, handle);
    raise(SIGUSR1);
    pthread_create(&thread, NULL, lock_twice, NULL);
    pause();
}
`;

export function stepping() {
  testOnce("one thread's deadlock is named, and so is a handler's return", async () => {
    await startSandbox();
    await press(page, 'Program');
    await drop('stuck.c', STUCK_THREAD);
    await sees(source(), 'lock_twice');
    await press(page, 'Build and start');
    await runTo('');
    await sees(threads().getByRole('listitem').nth(1), 'deadlocked');
    await sees(threads().getByRole('listitem').nth(0), 'blocked');
    await sees(panel(page, 'Kernel'), /needs thread \d+ to unlock/);
    await sees(panel(page, 'Steps'), 'The signal handler has returned');
  });

  testOnce(
    'each process of the pipeline has its line marked, also after a reload, until it hangs',
    async () => {
      await startExample('pipeline.c');
      await expectMarks('pipe(ends)');
      await step(0, 0, 0, 1, 1);
      await sees(panel(page, 'Kernel'), '6 bytes to read');

      await page.reload();
      await sees(panel(page, 'Steps'), 'write(4, "hello\\n", 6) = 6');
      await expectMarks('_exit(write(', 'close(ends[1])');
      await sees(threads(), 'pipeline.c:31');

      await runTo('');
      await sees(panel(page, 'Output'), 'hello');
      await sees(threads(), 'Every thread is blocked');
      await expectMarks('read(ends[0]');
      await sees(panel(page, 'Kernel'), 'deadlocked');

      const id = await idOfOpenSandbox();
      await press(page, 'End and edit');
      await sees(page, 'Build and start');
      const { sandbox } = await ask(`{ sandbox(id: "${id}") { processes { name } } }`);
      expect(sandbox.processes).not.toContainEqual({ name: 'pipeline' });
    },
  );

  testOnce(
    'the order of steps loses an update in the race, and locks up the deadlock',
    async () => {
      await startExample('race.c');
      await step(0, 0, 0, 0, 1, 0, 1);
      await page.getByRole('treeitem', { name: /^counter/ }).click();
      await sees(page.getByRole('group', { name: 'Selected file' }), /^1$/);
      await runTo('');
      await sees(panel(page, 'Output'), 'total: 1');
      await sees(page, 'It exited with status 0');

      await page.getByLabel('Open a C file').selectOption('deadlock.c');
      await press(page, 'Build and start');
      await step(0, 0, 0, 0, 1, 1, 1, 0, 1);
      await sees(threads(), 'Every thread is blocked');
      await sees(panel(page, 'Kernel'), /needs pid \d+ to unlock/);
    },
  );

  test('a mistake is marked, nothing is replaced unasked, and a dropped file runs with arguments, a failed call and input', async () => {
    const id = await startSandbox();
    await press(page, 'Program');
    await source().press('Control+End');
    await page.keyboard.type('int a = 1/b;');
    await press(page, 'Build and start');
    await sees(page, /main\.c:13:\d+: error/);
    await expectMarks('int a = 1/b;');

    await source().press('x');
    await drop('notes.txt', '');
    await sees(page.getByRole('alert'), 'ends in ".c"');
    await drop('my greeter.c', GREETER);
    await sees(page.getByRole('dialog'), 'What you typed since the last build will be lost');
    await press(page, 'Replace');
    await ask(
      `mutation { writeFiles(sandbox: "${id}", files: [{ path: "my_greeter.c", data: "older" }]) }`,
    );
    await page.getByLabel('Arguments').fill('"a b"');
    await press(page, 'Build and start');
    await sees(page.getByRole('dialog'), 'has another /work/my_greeter.c');
    await press(page, 'Replace');

    await page.getByLabel('The next call').selectOption('ENOSPC');
    await step(0);
    await runTo('read');
    await sees(panel(page, 'Output'), /a b: No space/);
    await page.getByRole('treeitem', { name: /^a b/ }).waitFor();
    await expectMarks('scanf');
    await runTo('');
    await sees(threads(), 'what you type in Output');
    await panel(page, 'Output').locator('textarea').focus();
    await page.keyboard.type('Ann\n');
    await sees(panel(page, 'Output'), '<b>hello</b> Ann');
    await sees(page.locator('.program .outcome'), /my_greeter\.c:6/);

    await ask(`mutation { destroySandbox(id: "${id}") }`);
    await press(page, 'Start a new one');
    await sees(panel(page, 'History'), 'Each call appears here');
    await press(page, 'Program');
    await sees(source(), 'scanf');
  });
}
