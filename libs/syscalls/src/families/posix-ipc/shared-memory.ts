import { defineCall, failed } from '../../core/definition.js';
import { openFlags } from '../../kinds/file-flags.js';
import { AT_FDCWD } from '../../kinds/path-params.js';
import { creationMode, howToOpen, openIntent } from '../files/open.js';
import { denyAsPosixDoes, objectName, removal, SHARED_MEMORY, withKernelName } from './names.js';

const shmOpen = defineCall({
  name: 'shm_open',
  summary:
    'Opens or makes a shared memory object: a file in /dev/shm, to size with ftruncate and then map.',
  params: [objectName(SHARED_MEMORY, openIntent), howToOpen, creationMode],
  lower: (lowering) =>
    withKernelName(lowering, SHARED_MEMORY, 'EINVAL', (path) => {
      const { args, encoder } = lowering;
      const how = openFlags.encode([...args.flags, 'O_NOFOLLOW', 'O_CLOEXEC'], encoder);
      return ['openat', AT_FDCWD, path, how, 'mode'];
    }),
  adjust: (answer) => (answer.errno === 'EISDIR' ? failed('EINVAL') : answer),
});

const shmUnlink = defineCall({
  name: 'shm_unlink',
  summary: "Removes a shared memory object's name. It lasts while it is open or mapped.",
  params: [objectName(SHARED_MEMORY, removal)],
  lower: (lowering) =>
    withKernelName(lowering, SHARED_MEMORY, 'ENOENT', (path) => ['unlinkat', AT_FDCWD, path, 0]),
  adjust: denyAsPosixDoes,
});

export const sharedMemoryCalls = [shmOpen, shmUnlink];
