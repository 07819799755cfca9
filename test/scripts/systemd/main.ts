// npm run test:systemd: boots a machine with systemd, and tries a fresh clone of HEAD there.
//
//   WORDS       after "npm start", run only the checks whose names have one of these
//   --npm-test  also run "npm test" there, as an ordinary user
//   --hold      check nothing, and keep the machine until Ctrl-C
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { isInstalled } from '../../support/daemon.js';
import { interrupted, runScript } from '../shell.js';
import { CHECKS, npmStart, npmTest } from './checks.js';
import { bootGuest } from './guest.js';

const PROGRAMS = ['git', 'mke2fs', 'mmdebstrap', 'qemu-system-x86_64', 'ssh'];

const { values: flags, positionals: words } = parseArgs({
  options: { hold: { type: 'boolean' }, 'npm-test': { type: 'boolean' } },
  allowPositionals: true,
});

if (process.getuid?.() !== 0 || process.arch !== 'x64' || !isInstalled(...PROGRAMS)) {
  console.error(
    'This needs root on x86_64, and from Debian: e2fsprogs git mmdebstrap openssh-client qemu-system-x86',
  );
  process.exit(1);
}

await runScript(async () => {
  const guest = await bootGuest();
  console.log(
    await guest.shell('root', 'uname -sr; systemctl --version | head -1; cc -dumpversion'),
  );
  if (flags.hold) {
    console.log(`The clone is in /srv/callbox. Log in with: ${guest.login('user').join(' ')}`);
    await once(interrupted, 'abort');
    return;
  }

  const chosen = CHECKS.filter(
    ({ name }) => words.length === 0 || words.some((word) => name.includes(word)),
  );
  for (const { name, check } of [npmStart, ...(flags['npm-test'] ? [npmTest] : []), ...chosen]) {
    const startedAt = Date.now();
    await check(guest);
    console.log(`ok  ${name} (${Math.round((Date.now() - startedAt) / 1000)} s)`);
  }
});
