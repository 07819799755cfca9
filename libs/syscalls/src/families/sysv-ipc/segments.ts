import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import { hex } from '../../core/text.js';
import { commandParam } from '../../kinds/command-param.js';
import { enumeration } from '../../kinds/enums.js';
import { boolean, handle, int, long, type Scalar } from '../../kinds/scalars.js';
import { outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';
import { flags, value } from '../../kinds/value-params.js';
import { location } from '../memory/addresses.js';
import {
  BY_INDEX,
  BY_INDEX_UNCHECKED,
  COMMON_COMMANDS,
  COMMON_CONSTANTS,
  flagsAndMode,
  ipcFlags,
  ipcPermissions,
  key,
  REPORTED,
  statusForms,
} from './objects.js';

const segmentId = value('id', handle, 'The segment, from shmget.');

const shmget = defineCall({
  name: 'shmget',
  summary: 'Finds or makes a System V shared memory segment, full of zeros. Returns its id.',
  params: [
    key,
    value('size', long, 'In bytes. 0 will do for a segment that exists.'),
    flagsAndMode(ipcFlags.preferring('SHM_HUGETLB', 'SHM_NORESERVE')),
  ],
});

const shmat = defineCall({
  name: 'shmat',
  summary: 'Maps a segment into the process. Returns its address, for readMemory and writeMemory.',
  params: [
    segmentId,
    location('offset', 'Where to put it. 0 is anywhere.', 0),
    flags(
      ipcFlags.preferring('SHM_RDONLY', 'SHM_RND', 'SHM_REMAP'),
      'SHM_RDONLY, SHM_RND, SHM_REMAP or SHM_EXEC.',
    ),
  ],
  showReturn: hex,
});

const shmdt = defineCall({
  name: 'shmdt',
  summary: 'Unmaps a segment from the process.',
  params: [location('offset', 'What shmat returned.')],
});

function modeBit(name: string): Scalar<boolean> {
  const bit = constant(name, 'sys/shm.h');
  return { ...boolean, decode: (raw, abi) => (raw & abi.value(bit)) !== 0n };
}

export const markedForRemoval = modeBit('SHM_DEST');

const segmentStatus = struct({
  name: 'SharedMemoryStatus',
  description: 'The state of a System V segment. Times are seconds since 1970, or 0.',
  cType: 'struct shmid_ds',
  header: 'sys/shm.h',
  members: {
    permissions: member('shm_perm', ipcPermissions, 'Its owner and mode.'),
    size: member('shm_segsz', long, 'In bytes.', REPORTED),
    attachments: member('shm_nattch', long, 'How many times it is attached.', REPORTED),
    removed: member('shm_perm.mode', markedForRemoval, 'It goes at its last shmdt.', REPORTED),
    locked: member('shm_perm.mode', modeBit('SHM_LOCKED'), 'By SHM_LOCK.', REPORTED),
    creatorPid: member('shm_cpid', int, 'Who made it.', REPORTED),
    lastPid: member('shm_lpid', int, 'Who last attached or detached it.', REPORTED),
    attachTime: member('shm_atime', long, 'Of the last shmat.', REPORTED),
    detachTime: member('shm_dtime', long, 'Of the last shmdt.', REPORTED),
    changeTime: member('shm_ctime', long, 'Of its making, or the last IPC_SET.', REPORTED),
  },
});

const segmentLimits = struct({
  name: 'SharedMemoryLimits',
  description: "The kernel's limits on System V segments. The sandbox's memory is a lower one.",
  cType: 'struct shminfo',
  header: 'sys/shm.h',
  members: {
    maxSegments: member('shmmni', long, 'How many there may be.'),
    minSize: member('shmmin', long, 'The smallest, in bytes.'),
    maxSize: member('shmmax', long, 'The largest, in bytes.'),
    maxPages: member('shmall', long, 'How many pages they may have in all.'),
  },
});

const segmentUsage = struct({
  name: 'SharedMemoryUsage',
  description: "The sandbox's System V segments, taken together.",
  cType: 'struct shm_info',
  header: 'sys/shm.h',
  members: {
    segments: member('used_ids', int, 'How many there are.'),
    pages: member('shm_tot', long, 'Their size.'),
    residentPages: member('shm_rss', long, 'How much of that is in memory.'),
    swappedPages: member('shm_swp', long, 'How much is swapped out.'),
  },
});

const command = enumeration({
  name: 'ShmctlCommand',
  description: 'What shmctl does with a segment.',
  header: 'sys/shm.h',
  values: {
    ...COMMON_COMMANDS,
    IPC_RMID: 'Free its key now, and remove it once nobody has it attached.',
    SHM_LOCK: 'Keep it from being swapped out.',
    SHM_UNLOCK: 'Undoes SHM_LOCK.',
    SHM_INFO: 'Get the `usage` of all segments. Returns the highest index in use.',
    SHM_STAT: BY_INDEX,
    SHM_STAT_ANY: BY_INDEX_UNCHECKED,
  },
  constants: COMMON_CONSTANTS,
});

const status = statusForms(segmentStatus);

const shmctl = defineCall({
  name: 'shmctl',
  summary: 'Examines, changes, locks or removes a shared memory segment.',
  params: [
    segmentId,
    value('cmd', command, 'What to do.'),
    commandParam({
      name: 'buffer',
      selector: 'cmd',
      commands: command,
      forms: {
        IPC_STAT: status.get,
        IPC_SET: status.set,
        IPC_INFO: [outStruct('limits', segmentLimits, 'From IPC_INFO.')],
        SHM_INFO: [outStruct('usage', segmentUsage, 'From SHM_INFO.')],
        SHM_STAT: status.get,
        SHM_STAT_ANY: status.get,
      },
    }),
  ],
  result: 'ShmctlResult',
});

export const segmentCalls = [shmget, shmat, shmdt, shmctl];
