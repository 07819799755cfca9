// The first argument of clone, which programs reach through fork, posix_spawn and pthread_create.
import { constant } from '../../abi/requirements.js';
import type { Shown } from '../../core/param.js';
import { flagSet, undescribed } from '../../kinds/enums.js';
import { signal } from '../../kinds/signal.js';

const HEADER = 'linux/sched.h';
const CSIGNAL = constant('CSIGNAL', HEADER);

export const cloneOptions = flagSet({
  name: 'CloneFlag',
  description: 'What a new process shares with its parent.',
  header: HEADER,
  values: undescribed(
    ...(['CLONE_VM', 'CLONE_FS', 'CLONE_FILES', 'CLONE_SIGHAND', 'CLONE_PIDFD'] as const),
    ...(['CLONE_VFORK', 'CLONE_PARENT', 'CLONE_THREAD', 'CLONE_SYSVSEM', 'CLONE_SETTLS'] as const),
    ...(['CLONE_PARENT_SETTID', 'CLONE_CHILD_CLEARTID', 'CLONE_CHILD_SETTID'] as const),
    ...(['CLONE_PTRACE', 'CLONE_UNTRACED', 'CLONE_DETACHED', 'CLONE_IO', 'CLONE_NEWNS'] as const),
    ...(['CLONE_NEWCGROUP', 'CLONE_NEWUTS', 'CLONE_NEWIPC', 'CLONE_NEWUSER'] as const),
    ...(['CLONE_NEWPID', 'CLONE_NEWNET', 'CLONE_NEWTIME'] as const),
  ),
});

/** Its low byte is the signal that the parent gets when the child ends. */
export const cloneFlags: Shown = {
  name: 'flags',
  show([raw = 0n], { abi }) {
    const ending = raw & abi.value(CSIGNAL);
    const parts = [cloneOptions.format(raw - ending, abi), signal.format(ending, abi)];
    return parts.filter((part) => part !== '0').join('|') || '0';
  },
};
