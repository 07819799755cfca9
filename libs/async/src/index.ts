export { atOnce, mapInGroups, paced, sortInSteps, type Steps } from './steps.js';
export { coalesce, type Coalesced } from './coalesce.js';
export { KeyedMutex } from './keyed-mutex.js';
export { pace, TURN_COST } from './pace.js';
export { Pacer } from './pacer.js';
