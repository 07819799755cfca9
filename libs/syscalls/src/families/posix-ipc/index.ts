import type { Family } from '../../core/definition.js';
import { queueCalls } from './queues.js';
import { sharedMemoryCalls } from './shared-memory.js';

export const posixIpc: Family = {
  name: 'posix-ipc',
  description: 'POSIX message queues and shared memory objects.',
  calls: [...queueCalls, ...sharedMemoryCalls],
};
