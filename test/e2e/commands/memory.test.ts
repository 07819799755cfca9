// MEMORY_LIMIT goes to the commands that lost a process to the OOM killer, and to no other.
import { expect, test } from '@jest/globals';
import { HOG, hog, outputOf, programsIn, run, sandbox, start } from '../support/index.js';

/** Only once the limit is known to hold is anything run that would take the machine without it. */
async function confined(memoryMb) {
  const box = await sandbox({ files: [HOG], limits: { memoryMb } });
  expect(await box.query('unenforced')).toEqual({ unenforced: [] });
  return box;
}

async function started(box, command, word) {
  const running = await start(box, command);
  await running.written(word);
  return running;
}

async function verdictAfterInput(command) {
  await command.send('', true);
  return (await command.result()).verdict;
}

test('a kill counts whoever reaps the victim, and however small it is', async () => {
  const box = await confined(48);
  expect(await run(box, hog('take 999'))).toMatchObject({
    verdict: 'MEMORY_LIMIT',
    signal: 'SIGKILL',
  });
  for (const command of [
    './hog take 999; exit $?',
    './hog take 999 | cat',
    hog('child take 999'),
    hog('ignored take 999'),
    hog('child thread take 999'),
    'sleep 1 | ./hog children 32 take 3 read',
    { ...hog('child take 999'), trace: true },
  ]) {
    expect([command, (await run(box, command)).verdict]).toEqual([command, 'MEMORY_LIMIT']);
  }
  expect(await programsIn(box)).toEqual([]);
});

test("a program's own SIGKILL is not the OOM killer's, even after one of those", async () => {
  const box = await confined(48);
  const waiting = await started(box, hog('say up read die'), 'up');
  expect((await run(box, hog('take 999'))).verdict).toBe('MEMORY_LIMIT');

  expect(await verdictAfterInput(waiting)).toBe('SIGNALED');
  expect(await run(box, 'exit 137')).toMatchObject({ verdict: 'NONZERO_EXIT', exitCode: 137 });
  expect(await run(box, hog('take 40 die'))).toMatchObject({
    verdict: 'SIGNALED',
    signal: 'SIGKILL',
  });
});

test('a command that was once the largest is not blamed for a later kill', async () => {
  const box = await confined(48);
  const bystanders = [
    await started(box, './hog take 36; echo freed; cat', 'freed'),
    await started(box, './hog take 36 die; echo freed; cat', 'freed'),
  ];

  for (const steps of ['take 999', 'child take 999']) {
    expect((await run(box, hog(steps))).verdict).toBe('MEMORY_LIMIT');
  }
  for (const bystander of bystanders) {
    expect(await verdictAfterInput(bystander)).toBe('OK');
  }
});

test('the verdict goes to the command that lost a process, not to the one that asked', async () => {
  const box = await confined(64);
  const loser = await started(box, './hog take 44 say held read; cat', 'held');

  expect((await run(box, hog('child take 30'))).verdict).toBe('OK');
  expect(await verdictAfterInput(loser)).toBe('MEMORY_LIMIT');
});

test('no command is blamed for the program of a controlled process', async () => {
  const box = await confined(64);
  const bystander = await started(box, './hog take 44; echo freed; cat', 'freed');
  const argv = ['sh', '-c', './hog take 999; : >over'];
  await (await box.spawn()).execve({ path: '/bin/sh', argv });

  await outputOf(box, 'until [ -e over ]; do sleep 0.05; done');
  expect(await verdictAfterInput(bystander)).toBe('OK');
});

test('being watched costs no second process its life while the victim exits', async () => {
  const survives = async () => {
    const box = await confined(24);
    for (let round = 0; round < 8; round++) {
      expect((await run(box, hog('take 999'))).verdict).toBe('MEMORY_LIMIT');
    }
    expect((await box.getcwd()).errno).toBeNull();
  };
  await Promise.all([survives(), survives(), survives()]);
});
