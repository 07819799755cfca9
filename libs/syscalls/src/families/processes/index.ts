import type { Family } from '../../core/definition.js';
import { execCalls } from './exec.js';
import { identityCalls } from './identity.js';
import { exit, fork, waitCalls } from './lifecycle.js';
import { resourceCalls } from './resources.js';

export const processes: Family = {
  name: 'processes',
  description:
    'Making, replacing, ending and waiting for processes; groups, limits and scheduling.',
  calls: [fork, ...execCalls, exit, ...waitCalls, ...identityCalls, ...resourceCalls],
};
