import { defineCall } from '../../core/definition.js';
import { descriptorPair } from '../../kinds/descriptor-pair.js';
import { optionFlags } from '../../kinds/file-flags.js';
import { flags } from '../../kinds/value-params.js';

const pipe = defineCall({
  name: 'pipe',
  summary: 'Makes a pipe. `as` binds NAME.0 to the end to read, and NAME.1 to the end to write.',
  params: [descriptorPair.param],
  ...descriptorPair.returned,
  syscall: ['pipe2', 'fds', 0],
});

const pipe2 = defineCall({
  name: 'pipe2',
  summary: 'Like pipe, with options for both ends.',
  params: [descriptorPair.param, flags(optionFlags, 'Any of O_CLOEXEC, O_NONBLOCK and O_DIRECT.')],
  ...descriptorPair.returned,
});

export const pipeCalls = [pipe, pipe2];
