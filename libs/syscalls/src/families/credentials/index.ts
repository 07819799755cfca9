import type { Family } from '../../core/definition.js';
import { groupCalls } from './groups.js';
import { groupIds, userIds } from './ids.js';

export const credentials: Family = {
  name: 'credentials',
  description: 'The users and groups that a process acts as.',
  calls: [...userIds.all, ...groupIds.all, ...groupCalls],
};
