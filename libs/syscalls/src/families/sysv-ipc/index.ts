import type { Family } from '../../core/definition.js';
import { ftok } from './objects.js';
import { queueCalls } from './queues.js';
import { segmentCalls } from './segments.js';
import { semaphoreCalls } from './semaphores.js';

export const sysvIpc: Family = {
  name: 'sysv-ipc',
  description: 'System V message queues, semaphores and shared memory.',
  calls: [ftok, ...queueCalls, ...semaphoreCalls, ...segmentCalls],
};
