import type { Family } from '../../core/definition.js';
import { clockCalls } from './clocks.js';
import { timerCalls } from './timers.js';

export const time: Family = {
  name: 'time',
  description: 'Clocks, sleeping and timers.',
  calls: [...clockCalls, ...timerCalls],
};
