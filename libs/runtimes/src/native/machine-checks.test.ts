import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { appArmorCommand } from './apparmor.js';
import { LaunchFailure } from './codes.js';
import { checkKernel, checkUserNamespaces } from './machine-checks.js';

const USER = { userns: 'yes', uid: '1000' };
const UBUNTU = { ...USER, apparmor: 'Y', 'kernel.apparmor_restrict_unprivileged_userns': '1' };
const DENIED = '<1:namespace>Cannot make a mount namespace: Operation not permitted.';

const check = (facts, message) =>
  checkUserNamespaces(facts, {
    code: new LaunchFailure(message).failureCode,
    launcherPath: '/launcher',
  });

test('an old kernel is a problem', () => {
  const statusOf = (release) => checkKernel({ system: 'Linux', release }).status;
  expect(['4.19.0', '5.4.0-1', '5.12', '6.1.0'].map(statusOf).join()).toBe('problem,problem,ok,ok');
});

test.each([
  [UBUNTU, DENIED, 'apparmor_parser -r'],
  [{ ...UBUNTU, container: 'yes' }, DENIED, '--server'],
  [
    { ...USER, seccomp: 'yes' },
    '<38:user-namespace>Cannot make a user namespace: Function not implemented.',
    '--server',
  ],
  [{ ...USER, 'kernel.unprivileged_userns_clone': '0' }, DENIED, 'userns_clone=1'],
])('on %j, "%s" is cured by %s', (facts, message, cure) => {
  expect(check(facts, message)).toMatchObject({
    status: 'problem',
    fix: expect.stringContaining(cure),
  });
});

test("Ubuntu's restriction is not blamed for root, for another failure, or once a sandbox has started", () => {
  expect(check({ ...UBUNTU, uid: '0' }, DENIED).status).toBe('ok');
  expect(check(UBUNTU, '<8:>Cannot run the helper: Exec format error.').status).toBe('ok');
  expect(checkUserNamespaces(UBUNTU).status).toBe('ok');
});

test.each([
  ["/home/o'neil/my $HOME [1]*/launcher", String.raw`/home/o'neil/my $HOME \[1\]\*/launcher`],
  [`/home/ada/uploads/launcher-${'0f'.repeat(16)}`, '/home/ada/uploads/launcher-*'],
])('the profile for %s names that launcher alone', (path, pattern) => {
  const [printing] = appArmorCommand(path).split(' | sudo ');
  const profile = execFileSync('sh', ['-c', printing], { encoding: 'utf8' });
  expect(profile.replace(/-[0-9a-f]{8} /, ' ')).toBe(
    `abi <abi/4.0>, profile callbox-launcher "${pattern}" flags=(unconfined) { userns, }\n`,
  );
});
