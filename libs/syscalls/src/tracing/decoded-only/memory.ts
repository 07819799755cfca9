import { protection } from '../../families/memory/constants.js';
import {
  anyOf,
  plain,
  plainBits,
  plainInt,
  plainNumber,
  plainPointer,
} from '../../kinds/kernel-params.js';
import type { Calls } from './params.js';

const HEADER = 'linux/mman.h';
const range = [plainPointer('address'), plainNumber('length')];
const allowed = plain('protection', protection);
const key = plainInt('key');
const flags = plainBits('flags');

export const MEMORY_CALLS: Calls = {
  mincore: [...range, plainPointer('pages')],
  mlock2: [...range, plain('flags', anyOf(HEADER, 'MLOCK_ONFAULT'))],
  remap_file_pages: [...range, allowed, plainNumber('page'), flags],
  pkey_alloc: [flags, plain('rights', anyOf(HEADER, 'PKEY_DISABLE_ACCESS PKEY_DISABLE_WRITE'))],
  pkey_mprotect: [...range, allowed, key],
  pkey_free: [key],
  get_mempolicy: [
    ...[plainPointer('mode'), plainPointer('nodes'), plainNumber('count')],
    ...[plainPointer('address'), flags],
  ],
};
