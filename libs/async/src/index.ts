export { coalesce, type Coalesced } from './coalesce.js';
export { KeyedMutex } from './keyed-mutex.js';
