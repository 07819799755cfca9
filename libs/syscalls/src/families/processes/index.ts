import type { Family } from '../../core/definition.js';
import { affinityCalls } from './affinity.js';
import { execCalls } from './exec.js';
import { identityCalls } from './identity.js';
import { exit, fork, waitCalls } from './lifecycle.js';
import { pidfdCalls } from './pidfds.js';
import { prctl } from './prctl.js';
import { resourceCalls } from './resources.js';
import { schedulingCalls } from './scheduling.js';
import { posixSpawn } from './spawn.js';

export const processes: Family = {
  name: 'processes',
  description:
    'Making, replacing, ending and waiting for processes; groups, limits and scheduling.',
  calls: [
    ...[fork, ...execCalls, posixSpawn, exit, ...waitCalls, ...pidfdCalls],
    ...[...identityCalls, prctl, ...resourceCalls, ...schedulingCalls, ...affinityCalls],
  ],
};
