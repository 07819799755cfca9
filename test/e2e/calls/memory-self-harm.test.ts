// A client may take away the memory that its process runs on. That ends the process, and no more.
import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';

const WAYS = {
  munmap: {},
  mprotect: { protection: ['PROT_NONE'] },
};

/** All that a process has mapped, but for the kernel's own page above user space. */
async function mappingsOf(process) {
  const { ret: fd } = await process.open({ path: '/proc/self/maps' });
  const { text } = (await process.read({ fd, count: 65536 })).data;
  return [...text.matchAll(/^([0-9a-f]{1,12})-([0-9a-f]+) .*?(\S*)$/gm)].map(
    ([, start, end, name]) => ({
      name,
      address: parseInt(start, 16),
      length: parseInt(end, 16) - parseInt(start, 16),
    }),
  );
}

/** A sandbox whose first process has a child to wreck, beside a process that is blocked. */
async function family() {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  await box.fork({ as: 'reader' });
  const reading = await box.in('reader').read({ fd: 'p.0', count: 9, waitMs: 0 });

  async function expectOthersUnharmed() {
    await box.write({ fd: 'p.1', data: 'alive' });
    expect((await box.await(reading)).data.text).toBe('alive');
    expect((await (await box.spawn()).mkdir({ path: 'new' })).ret).toBe(0);
  }
  const newChild = async () => box.in((await box.fork({ as: 'child' })).ret);
  return { box, newChild, expectOthersUnharmed };
}

async function expectCrash(box, child, call, range) {
  const { address, length } = range;
  expect(await child[call]({ address, length, ...WAYS[call] })).toMatchObject({
    state: 'ENDED',
    ret: null,
  });
  await expect(child.getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });
  expect((await box.waitpid({ pid: 'child' })).status.signal).toBe('SIGSEGV');
}

test.each(Object.keys(WAYS))("%s of a process's own stack ends it alone", async (call) => {
  const { box, newChild, expectOthersUnharmed } = await family();
  const stack = (await mappingsOf(box)).find(({ name }) => name === '[stack]');

  await expectCrash(box, await newChild(), call, stack);
  const handling = await newChild();
  await handling.sigaction({ signal: 'SIGSEGV', handler: 'RECORD' });
  await expectCrash(box, handling, call, stack);
  await expectOthersUnharmed();
});

test("munmap of all of a process's memory ends it alone", async () => {
  const { box, newChild, expectOthersUnharmed } = await family();
  const { address, length } = (await mappingsOf(box)).at(-1);
  await expectCrash(box, await newChild(), 'munmap', { address: 0, length: address + length });
  await expectOthersUnharmed();
});

test.each(Object.keys(WAYS))(
  '%s of any one mapping leaves its process working or ended',
  async (call) => {
    const { box, newChild, expectOthersUnharmed } = await family();
    const outcomes = new Set();
    const outcomeOf = (result) =>
      result.then(
        ({ state }) => state,
        ({ code }) => code,
      );

    for (const { address, length } of await mappingsOf(box)) {
      const child = await newChild();
      outcomes.add(await outcomeOf(child[call]({ address, length, ...WAYS[call] })));
      outcomes.add(await outcomeOf(child.getcwd()));
      await box.kill({ pid: 'child', signal: 'SIGKILL' });
      await box.waitpid({ pid: 'child' });
    }
    expect([...outcomes].sort()).toEqual(['ENDED', 'PROCESS_GONE', 'RETURNED']);
    await expectOthersUnharmed();
  },
);
