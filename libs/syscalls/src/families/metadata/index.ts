import type { Family } from '../../core/definition.js';
import { attributeCalls } from './attributes.js';
import { fileSystemCalls } from './file-systems.js';
import { permissionCalls } from './permissions.js';
import { statCalls } from './stat.js';
import { timeCalls } from './times.js';

export const metadata: Family = {
  name: 'metadata',
  description: "A file's status, permissions, owner, times and attributes, and its file system.",
  calls: [...statCalls, ...permissionCalls, ...timeCalls, ...fileSystemCalls, ...attributeCalls],
};
