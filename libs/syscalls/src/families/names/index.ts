import type { Family } from '../../core/definition.js';
import { directoryCalls } from './directories.js';
import { linkCalls } from './links.js';
import { nodeCalls } from './nodes.js';

export const names: Family = {
  name: 'names',
  description: 'Directories, links and the other names of the file tree.',
  calls: [...directoryCalls, ...linkCalls, ...nodeCalls],
};
