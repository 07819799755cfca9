import { spliceOptions } from '../../families/files/transfer.js';
import { inVector } from '../../kinds/buffer-params.js';
import { anyOf, plain, plainInt, plainNumber, plainPointer } from '../../kinds/kernel-params.js';
import { pathAt } from '../../kinds/path-params.js';
import { descriptor } from '../../kinds/value-params.js';
import type { Calls } from './params.js';

const fd = descriptor('fd', 'open', 'The file.');
const range = [fd, plainNumber('offset'), plainNumber('length')];
const syncFlags = anyOf(
  'fcntl.h',
  'SYNC_FILE_RANGE_WAIT_BEFORE SYNC_FILE_RANGE_WRITE SYNC_FILE_RANGE_WAIT_AFTER',
);

export const FILE_CALLS: Calls = {
  // The pipe would keep the pages that a controlled process uses for its next call.
  vmsplice: [fd, inVector, spliceOptions],
  readahead: range,
  sync_file_range: [...range, plain('flags', syncFlags)],
  futimesat: [...pathAt('The file.', { follow: true }), plainPointer('times')],
  epoll_create: [plainInt('size')],
  inotify_init: [],
};
