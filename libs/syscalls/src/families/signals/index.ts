import type { Family } from '../../core/definition.js';
import { sigaction } from './action.js';
import { alarmCalls } from './alarms.js';
import { maskCalls } from './masks.js';
import { sendingCalls } from './sending.js';
import { sigaltstack } from './stack.js';

export const signals: Family = {
  name: 'signals',
  description: 'Sending, handling, blocking and waiting for signals.',
  calls: [...sendingCalls, sigaction, sigaltstack, ...maskCalls, ...alarmCalls],
};
