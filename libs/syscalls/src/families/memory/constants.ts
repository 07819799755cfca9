import { enumeration, flagSet } from '../../kinds/enums.js';

export const protection = flagSet({
  name: 'MemoryProtection',
  description: 'What a process may do with some of its memory.',
  header: 'linux/mman.h',
  values: {
    PROT_NONE: 'Nothing.',
    PROT_READ: 'Read it.',
    PROT_WRITE: 'Write it.',
    PROT_EXEC: 'Run it as code.',
    PROT_SEM: 'Use it for atomic operations. It has no effect.',
    PROT_GROWSDOWN: 'For mprotect: go on to the start of a mapping that grows down.',
    PROT_GROWSUP: 'For mprotect: go on to the end of a mapping that grows up.',
  },
});

export const mapFlags = flagSet({
  name: 'MapFlag',
  description: 'How a mapping is made. It needs MAP_SHARED or MAP_PRIVATE.',
  header: 'linux/mman.h',
  values: {
    MAP_SHARED: 'Writes reach the file, and everyone else who maps it.',
    MAP_PRIVATE: 'Writes go to a copy that only this process sees.',
    MAP_SHARED_VALIDATE: 'MAP_SHARED, refusing flags that the kernel does not know.',
    MAP_FIXED: 'Use exactly this address, replacing what is there.',
    MAP_FIXED_NOREPLACE: 'Use exactly this address, or fail with EEXIST.',
    MAP_ANONYMOUS: 'Zeroed memory, with no file behind it.',
    MAP_GROWSDOWN: 'Grow towards lower addresses, as a stack does.',
    MAP_LOCKED: 'Lock the pages, as mlock does.',
    MAP_NORESERVE: 'Set no swap space aside.',
    MAP_POPULATE: 'Bring every page in now.',
    MAP_NONBLOCK: 'Cancels MAP_POPULATE.',
    MAP_STACK: 'It is meant for a stack.',
    MAP_SYNC: 'Keep persistent memory consistent with its file.',
    MAP_HUGETLB: 'Use huge pages.',
    MAP_HUGE_2MB: 'With MAP_HUGETLB, of this size.',
    MAP_HUGE_1GB: 'With MAP_HUGETLB, of this size.',
    MAP_UNINITIALIZED: 'Skip the zeroing, on machines with no memory management unit.',
    MAP_DENYWRITE: 'Ignored.',
    MAP_EXECUTABLE: 'Ignored.',
    MAP_FILE: 'Ignored.',
  },
}).withoutZero();

export const remapFlags = flagSet({
  name: 'MremapFlag',
  description: 'Whether and where mremap may move a mapping.',
  header: 'linux/mman.h',
  values: {
    MREMAP_MAYMOVE: 'Move it if it cannot grow where it is.',
    MREMAP_FIXED: 'With MREMAP_MAYMOVE: move it to `newAddress`, replacing what is there.',
    MREMAP_DONTUNMAP: 'With MREMAP_MAYMOVE: leave the old range mapped, without its pages.',
  },
});

export const syncFlags = flagSet({
  name: 'MsyncFlag',
  description: 'How msync writes a mapping back.',
  header: 'linux/mman.h',
  values: {
    MS_ASYNC: 'Do not wait for it.',
    MS_SYNC: 'Wait for it.',
    MS_INVALIDATE: 'Bring other mappings of the file up to date. Fails for locked pages.',
  },
});

export const memoryAdvice = enumeration({
  name: 'MemoryAdvice',
  description: 'What madvise says about a range of memory.',
  header: 'linux/mman.h',
  values: {
    MADV_NORMAL: 'Nothing special.',
    MADV_RANDOM: 'It will be used in no order.',
    MADV_SEQUENTIAL: 'It will be used from start to end.',
    MADV_WILLNEED: 'It will be used soon.',
    MADV_DONTNEED: 'Drop the pages now. Private changes are lost.',
    MADV_DONTNEED_LOCKED: 'MADV_DONTNEED, for locked pages too.',
    MADV_FREE: 'Drop the pages when memory runs short, unless they are written first.',
    MADV_REMOVE: 'Punch a hole in what is behind a shared mapping.',
    MADV_DONTFORK: 'A child does not get it.',
    MADV_DOFORK: 'Undoes MADV_DONTFORK.',
    MADV_WIPEONFORK: 'A child gets zeros.',
    MADV_KEEPONFORK: 'Undoes MADV_WIPEONFORK.',
    MADV_MERGEABLE: 'Equal pages may be merged.',
    MADV_UNMERGEABLE: 'Undoes MADV_MERGEABLE.',
    MADV_HUGEPAGE: 'Prefer transparent huge pages.',
    MADV_NOHUGEPAGE: 'Avoid them.',
    MADV_COLLAPSE: 'Gather it into huge pages now.',
    MADV_DONTDUMP: 'Leave it out of a core dump.',
    MADV_DODUMP: 'Undoes MADV_DONTDUMP.',
    MADV_COLD: 'Reclaim these pages before others.',
    MADV_PAGEOUT: 'Reclaim them now.',
    MADV_POPULATE_READ: 'Bring the pages in, as reading would.',
    MADV_POPULATE_WRITE: 'Bring the pages in, as writing would.',
    MADV_HWPOISON: 'Fake a hardware fault. No sandbox has the privilege.',
    MADV_SOFT_OFFLINE: 'Retire the physical pages. No sandbox has the privilege.',
  },
});

export const lockAllFlags = flagSet({
  name: 'MlockallFlag',
  description: 'Which memory mlockall locks.',
  header: 'linux/mman.h',
  values: {
    MCL_CURRENT: 'All that is mapped now.',
    MCL_FUTURE: 'All that is mapped from now on.',
    MCL_ONFAULT: 'Each page only once it is touched.',
  },
});

export const memfdFlags = flagSet({
  name: 'MemfdFlag',
  description: 'Options of memfd_create.',
  header: 'linux/memfd.h',
  values: {
    MFD_CLOEXEC: 'Close the descriptor at exec.',
    MFD_ALLOW_SEALING: "Allow fcntl's F_ADD_SEALS.",
    MFD_HUGETLB: 'Use huge pages.',
    MFD_HUGE_2MB: 'With MFD_HUGETLB, of this size.',
    MFD_HUGE_1GB: 'With MFD_HUGETLB, of this size.',
  },
});
