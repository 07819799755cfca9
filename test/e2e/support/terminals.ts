import { sandbox } from './box.js';

/** A sandbox whose first process has both ends of a pseudo-terminal, as "master" and "slave". */
export async function withTerminal() {
  const box = await sandbox();
  await box.batch([
    { posix_openpt: { as: 'master' } },
    { unlockpt: { fd: 'master' } },
    { ioctl: { fd: 'master', request: 'TIOCGPTPEER', flags: ['O_RDWR', 'O_NOCTTY'], as: 'slave' } },
  ]);

  /** A terminal hands bytes over in its own time, so one read may not get all that were sent. */
  async function take(fd, count) {
    let text = '';
    while (text.length < count) {
      text += (await box.read({ fd, count: count - text.length })).data.text;
    }
    return text;
  }

  return {
    box,
    type: (data) => box.write({ fd: 'master', data }),
    /** The next bytes that the terminal shows. */
    shown: (count) => take('master', count),
    change: (attributes, more = {}) => box.tcsetattr({ fd: 'slave', attributes, ...more }),
  };
}
