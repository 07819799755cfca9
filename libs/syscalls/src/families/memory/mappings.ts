import { defineCall } from '../../core/definition.js';
import { hex } from '../../core/text.js';
import { string } from '../../kinds/path-params.js';
import { handle, long } from '../../kinds/scalars.js';
import { descriptor, flags, value, withExtraBits } from '../../kinds/value-params.js';
import { location, namedLocation } from './addresses.js';
import {
  lockAllFlags,
  mapFlags,
  memfdFlags,
  memoryAdvice,
  protection,
  remapFlags,
  syncFlags,
} from './constants.js';

const length = value('length', long, 'How many bytes. The kernel rounds it up to whole pages.');
const pages = [location('offset', 'The start of a page.'), length] as const;
const bytes = [location('offset', 'Anywhere in the first page.'), length] as const;

const MAPPED_FILE = 'The file. With MAP_ANONYMOUS there is none.';

const mmap = defineCall({
  name: 'mmap',
  summary: 'Maps a file, or zeroed memory, into the process. Returns its address.',
  params: [
    location('addressOffset', 'Where to put it: a hint, but for MAP_FIXED. 0 is anywhere.', 0),
    length,
    value('protection', protection, 'What may be done with it.', ['PROT_READ', 'PROT_WRITE']),
    withExtraBits(value('flags', mapFlags, 'MAP_SHARED or MAP_PRIVATE, and any options.')),
    { ...descriptor('fd', 'read', MAPPED_FILE), ...value('fd', handle, MAPPED_FILE, -1) },
    value('offset', long, 'Where in the file it starts: a multiple of the page size.', 0),
  ],
  mapsFiles: true,
  showReturn: hex,
});

const munmap = defineCall({
  name: 'munmap',
  summary: 'Removes whatever is mapped in a range.',
  params: pages,
});

const destination = namedLocation('newAddress', 'newOffset', 'For MREMAP_FIXED.', 0);

const mremap = defineCall({
  name: 'mremap',
  summary:
    'Grows, shrinks or moves a mapping, as realloc does for a large block. Returns its address.',
  params: [
    ...pages,
    value('newLength', long, 'How many bytes it is to have.'),
    flags(remapFlags, 'Left out: it stays where it is.'),
    {
      ...destination,
      show: (registers, view) =>
        remapFlags.has(view.register('flags'), 'MREMAP_FIXED', view.abi)
          ? destination.show(registers, view)
          : undefined,
    },
  ],
  mapsFiles: true,
  showReturn: hex,
});

const brk = defineCall({
  name: 'brk',
  summary:
    "Moves the end of the heap. This is the kernel's call: it returns the end, which is the old one if it refused.",
  params: [location('offset', 'The new end. 0 only asks where it is.', 0)],
  infallible: true,
  showReturn: hex,
});

const mprotect = defineCall({
  name: 'mprotect',
  summary: 'Changes what may be done with a range of memory.',
  params: [...pages, value('protection', protection, 'What may be done from now on.')],
  mapsFiles: true,
});

const msync = defineCall({
  name: 'msync',
  summary: "Writes a shared mapping's changes to its file's storage.",
  params: [...pages, value('flags', syncFlags, 'Whether to wait.', ['MS_SYNC'])],
});

const madvise = defineCall({
  name: 'madvise',
  summary: 'Says how a range of memory will be used, or has its pages dropped.',
  params: [...pages, value('advice', memoryAdvice, 'What to say.')],
});

const mlock = defineCall({
  name: 'mlock',
  summary: 'Keeps a range in physical memory, within RLIMIT_MEMLOCK.',
  params: bytes,
});

const munlock = defineCall({
  name: 'munlock',
  summary: 'Lets a range be paged out again.',
  params: bytes,
});

const mlockall = defineCall({
  name: 'mlockall',
  summary: 'Keeps the whole process in physical memory, within RLIMIT_MEMLOCK.',
  params: [value('flags', lockAllFlags, 'MCL_CURRENT, MCL_FUTURE or both.')],
});

const munlockall = defineCall({
  name: 'munlockall',
  summary: 'Unlocks all memory, and cancels MCL_FUTURE.',
  params: [],
  infallible: true,
});

const memfdCreate = defineCall({
  name: 'memfd_create',
  summary: 'Makes an empty file that lives in memory and has no path. Returns a descriptor.',
  params: [
    string('name', 'A label, shown under /proc. It need not be unique.'),
    withExtraBits(flags(memfdFlags, 'Options.')),
  ],
});

export const mappingCalls = [
  ...[mmap, munmap, mremap, brk, mprotect, msync, madvise],
  ...[mlock, munlock, mlockall, munlockall, memfdCreate],
];
