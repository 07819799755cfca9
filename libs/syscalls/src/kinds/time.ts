import { int, long } from './scalars.js';
import { member, struct } from './structs.js';

export const timespec = struct({
  name: 'Timespec',
  description: 'A time or a duration, to the nanosecond.',
  cType: 'struct timespec',
  header: 'time.h',
  members: {
    sec: member('tv_sec', long, 'Seconds.', { default: 0 }),
    nsec: member('tv_nsec', int, 'Nanoseconds, below a billion.', { default: 0 }),
  },
});

export const timeval = struct({
  name: 'Timeval',
  description: 'A time or a duration, to the microsecond.',
  cType: 'struct timeval',
  header: 'sys/time.h',
  members: {
    sec: member('tv_sec', long, 'Seconds.', { default: 0 }),
    usec: member('tv_usec', int, 'Microseconds, below a million.', { default: 0 }),
  },
});
