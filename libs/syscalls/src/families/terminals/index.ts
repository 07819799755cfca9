import type { Family } from '../../core/definition.js';
import { ioctl } from './ioctl.js';
import { jobControlCalls } from './job-control.js';
import { pseudoTerminalCalls } from './pseudo-terminals.js';
import { settingCalls } from './settings.js';

export const terminals: Family = {
  name: 'terminals',
  description: 'Pseudo-terminals, their settings, job control and ioctl.',
  calls: [ioctl, ...pseudoTerminalCalls, ...settingCalls, ...jobControlCalls],
};
