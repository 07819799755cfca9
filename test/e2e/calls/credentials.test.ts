import { expect } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

const asRoot = () => sandbox({ uid: 0, gid: 0 });

/** A process with users 11, 12, 13 and groups 21, 22, 23, as real, effective and saved ids. */
async function withMixedIds() {
  const box = await asRoot();
  await box.setresgid({ real: 21, effective: 22, saved: 23 });
  await box.setresuid({ real: 11, effective: 12, saved: 13 });
  return box;
}

const triple = ({ real, effective, saved }) => [real, effective, saved];
const users = async (box) => triple(await box.getresuid());
const groups = async (box) => triple(await box.getresgid());

async function refused(call, args, explanation) {
  const result = await (await withMixedIds())[call](args, 'explanation');
  expect(result.explanation).toContain(explanation);
  return result;
}

works('getuid', 'returns the real user', async () => {
  expect((await (await withMixedIds()).getuid()).ret).toBe(11);
});

works('geteuid', 'returns the effective user', async () => {
  expect((await (await withMixedIds()).geteuid()).ret).toBe(12);
});

works('getgid', 'returns the real group', async () => {
  expect((await (await withMixedIds()).getgid()).ret).toBe(21);
});

works('getegid', 'returns the effective group', async () => {
  expect((await (await withMixedIds()).getegid()).ret).toBe(22);
});

works('getresuid', 'reads all three users', async () => {
  expect((await (await withMixedIds()).getresuid()).trace).toBe('getresuid([11], [12], [13]) = 0');
});

works('getresgid', 'reads all three groups', async () => {
  expect(await groups(await withMixedIds())).toEqual([21, 22, 23]);
});

works('setuid', 'sets all three for root, for good', async () => {
  const box = await asRoot();
  await box.setuid({ uid: 7 });
  expect(await users(box)).toEqual([7, 7, 7]);
  expect((await box.setuid({ uid: 0 })).errno).toBe('EPERM');
});

works('setuid', 'sets only the effective user for others', async () => {
  const box = await withMixedIds();
  await box.setuid({ uid: 13 });
  expect(await users(box)).toEqual([11, 13, 13]);
});

fails('setuid', 'EPERM', 'for a user that it does not have', () =>
  refused('setuid', { uid: 0 }, 'user ids that it has: real 11, effective 12 and saved 13'),
);

works('seteuid', 'drops privilege and regains it', async () => {
  const box = await asRoot();
  await box.seteuid({ uid: 7 });
  expect(await users(box)).toEqual([0, 7, 0]);
  expect((await box.mkdir({ path: 'd' })).errno).toBe('EACCES');
  await box.seteuid({ uid: 0 });
  expect((await box.mkdir({ path: 'd' })).ret).toBe(0);
});

fails('seteuid', 'EPERM', 'for a user that it does not have', () =>
  refused('seteuid', { uid: 0 }, 'The effective user is 12, not root'),
);

fails('seteuid', 'EINVAL', 'for -1', async () => (await asRoot()).seteuid({ uid: -1 }));

works('setgid', 'sets all three for root', async () => {
  const box = await asRoot();
  await box.setgid({ gid: 7 });
  expect(await groups(box)).toEqual([7, 7, 7]);
});

fails('setgid', 'EPERM', 'for a group that is only its effective one', () =>
  refused('setgid', { gid: 22 }, 'setgid takes only the real or the saved one'),
);

works('setegid', 'sets the group that new files get', async () => {
  const box = await asRoot();
  await box.setegid({ gid: 7 });
  await box.mkdir({ path: 'd' });
  expect(await groups(box)).toEqual([0, 7, 0]);
  expect((await box.stat({ path: 'd' })).stat.gid).toBe(7);
});

fails('setegid', 'EPERM', 'for a group that it does not have', () =>
  refused('setegid', { gid: 0 }, 'group ids that it has: real 21, effective 22 and saved 23'),
);

works('setreuid', 'swaps the two, and saves the new effective user', async () => {
  const box = await withMixedIds();
  await box.setreuid({ real: 12, effective: 11 });
  expect(await users(box)).toEqual([12, 11, 11]);
});

fails('setreuid', 'EPERM', 'to make the saved user the real one', () =>
  refused('setreuid', { real: 13 }, 'The real one may not be set to the saved one'),
);

works('setregid', 'keeps what is left out', async () => {
  const box = await withMixedIds();
  expect((await box.setregid({ effective: 21 })).trace).toBe('setregid(-1, 21) = 0');
  expect(await groups(box)).toEqual([21, 21, 23]);
});

fails('setregid', 'EPERM', 'for a group that it does not have', () =>
  refused('setregid', { effective: 0 }, 'not root'),
);

works('setresuid', 'lets any process reorder its users', async () => {
  const box = await withMixedIds();
  await box.setresuid({ real: 13, saved: 11 });
  expect(await users(box)).toEqual([13, 12, 11]);
});

fails('setresuid', 'EPERM', 'for a user that it does not have', () =>
  refused('setresuid', { saved: 0 }, 'not root'),
);

works('setresgid', 'lets any process reorder its groups', async () => {
  const box = await withMixedIds();
  await box.setresgid({ real: 22, effective: 23, saved: 21 });
  expect(await groups(box)).toEqual([22, 23, 21]);
});

fails('setresgid', 'EPERM', 'for a group that it does not have', () =>
  refused('setresgid', { real: 0 }, 'not root'),
);

works('getgroups', 'lists the groups, or only counts them', async () => {
  const box = await sandbox();
  const member = await box.spawn({ groups: [9, 4] });
  expect((await box.getgroups()).groups).toEqual([]);
  expect((await member.getgroups({ count: 2 })).trace).toBe('getgroups(2, [4, 9]) = 2');
  expect(await member.getgroups({ count: 0 })).toMatchObject({ ret: 2, groups: null });
});

fails('getgroups', 'EINVAL', 'with too little room', async () =>
  (await (await sandbox()).spawn({ groups: [9, 4] })).getgroups({ count: 1 }),
);

works('setgroups', "gives the process those groups' rights", async () => {
  const box = await sandbox({ uid: 0, gid: 0, files: [{ path: 'a', data: '', mode: '0040' }] });
  await box.chown({ path: 'a', gid: 50 });
  expect((await box.setgroups({ groups: [50, 60] })).trace).toBe('setgroups(2, [50, 60]) = 0');
  await box.setuid({ uid: 7 });
  expect((await box.open({ path: 'a' })).ret).toBe(3);
});

fails('setgroups', 'EPERM', 'for anyone but root', () =>
  refused('setgroups', { groups: [] }, 'may not change its supplementary groups'),
);
