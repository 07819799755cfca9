import type { Family } from '../../core/definition.js';
import { fcntl } from './fcntl.js';
import { lockCalls } from './locks.js';
import { openCalls } from './open.js';
import { storageCalls } from './storage.js';
import { transferCalls } from './transfer.js';

export const files: Family = {
  name: 'files',
  description: 'Opening, reading, writing, locking and sizing files.',
  calls: [...openCalls, ...transferCalls, fcntl, ...lockCalls, ...storageCalls],
};
