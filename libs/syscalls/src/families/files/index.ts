import type { Family } from '../../core/definition.js';
import { fcntl } from './fcntl.js';
import { lockCalls } from './locks.js';
import { openCalls } from './open.js';
import { openat2 } from './openat2.js';
import { getrandom } from './random.js';
import { storageCalls } from './storage.js';
import { transferCalls } from './transfer.js';

export const files: Family = {
  name: 'files',
  description: 'Opening, reading, writing, locking and sizing files.',
  calls: [...openCalls, openat2, ...transferCalls, fcntl, ...lockCalls, ...storageCalls, getrandom],
};
