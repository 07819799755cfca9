// What `*pointer` does in C. The process has the kernel copy between two places in its own memory,
// so that a bad address is EFAULT, where a load or a store would be SIGSEGV or SIGBUS.
import { defineCall, type Syscall } from '../../core/definition.js';
import type { Encoder } from '../../core/encoder.js';
import { OWN_PID, type Word } from '../../core/words.js';
import { encodeVector, inBuffer, outBuffer } from '../../kinds/buffer-params.js';
import { location } from './addresses.js';

const start = location('offset', 'The first byte, such as what mmap or shmat returned.');

function copy(name: string, address: Word, buffer: readonly Word[], encoder: Encoder): Syscall {
  const length = encoder.valueOf(buffer[1]);
  const local = encodeVector([[buffer[0] ?? 0n, length]], encoder);
  return [name, OWN_PID, local, 1, encodeVector([[address, length]], encoder), 1, 0];
}

const readMemory = defineCall({
  name: 'readMemory',
  summary:
    "Reads the process's memory. Returns how many bytes, which stops short at a page that cannot be read.",
  params: [start, outBuffer('count', 'How many bytes.')],
  result: 'DataResult',
  lower: ({ encoder, word, words }) =>
    copy('process_vm_readv', word('address'), words('count'), encoder),
});

const writeMemory = defineCall({
  name: 'writeMemory',
  summary:
    "Writes to the process's memory. Returns how many bytes, which stops short at a page that cannot be written.",
  params: [start, inBuffer('data', 'The bytes. A raw pointer copies them from other memory.')],
  lower: ({ encoder, word, words }) =>
    copy('process_vm_writev', word('address'), words('data'), encoder),
});

export const accessCalls = [readMemory, writeMemory];
