import type { Family } from '../../core/definition.js';
import { pipeCalls } from './pipes.js';

export const multiplexing: Family = {
  name: 'multiplexing',
  description: 'Pipes, waiting on many descriptors at once, and descriptors that carry events.',
  calls: [...pipeCalls],
};
