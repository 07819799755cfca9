// Calls about the whole machine. The sandbox refuses all but sysinfo.
import { inBuffer } from '../../kinds/buffer-params.js';
import { anyOf, plain, plainInt, plainPointer } from '../../kinds/kernel-params.js';
import { string } from '../../kinds/path-params.js';
import { long } from '../../kinds/scalars.js';
import { optionalStruct } from '../../kinds/struct-params.js';
import { timespec, timeval } from '../../kinds/time.js';
import { type Calls, fieldsOf } from './params.js';

const mountFlags = anyOf(
  'linux/mount.h',
  `MS_RDONLY MS_NOSUID MS_NODEV MS_NOEXEC MS_REMOUNT MS_NOATIME MS_BIND MS_MOVE MS_REC MS_SILENT
   MS_PRIVATE MS_SLAVE MS_SHARED MS_RELATIME`,
);
const unmountFlags = anyOf('sys/mount.h', 'MNT_FORCE MNT_DETACH MNT_EXPIRE UMOUNT_NOFOLLOW');
const target = string('target', 'The mount point.');

export const MACHINE_CALLS: Calls = {
  sysinfo: [
    fieldsOf('success', 'struct sysinfo', 'sys/sysinfo.h', {
      uptime: long,
      totalram: long,
      freeram: long,
      procs: long,
      mem_unit: long,
    }),
  ],
  mount: [
    ...[string('source', 'What to mount.'), target, string('type', 'The kind of file system.')],
    ...[plain('flags', mountFlags), plainPointer('data')],
  ],
  umount2: [target, plain('flags', unmountFlags)],
  sethostname: [inBuffer('name', 'The new name.')],
  clock_settime: [plainInt('clock'), optionalStruct('time', timespec, 'The new time.')],
  settimeofday: [optionalStruct('time', timeval, 'The new time.'), plainPointer('zone')],
  io_uring_setup: [plainInt('entries'), plainPointer('parameters')],
};
