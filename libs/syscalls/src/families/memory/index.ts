import type { Family } from '../../core/definition.js';
import { accessCalls } from './access.js';
import { futex } from './futex.js';
import { mappingCalls } from './mappings.js';

export const memory: Family = {
  name: 'memory',
  description: "Mapping, protecting, locking, reading, writing and waiting on a process's memory.",
  calls: [...mappingCalls, ...accessCalls, futex],
};
