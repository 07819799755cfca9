// Programs that still run, though what the tracer and addr2line read of them is damaged.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { compiled } from '../e2e/support/programs.js';

const SOURCE = `#include <unistd.h>
static int inner(int depth) {
  return depth ? inner(depth - 1) + getuid() : getppid();
}
int main(void) {
  inner(2);
}`;

const PT_GNU_EH_FRAME = 0x6474e550;

/** The start and size of each part of the file that neither the kernel nor the loader reads. */
function idleParts(file) {
  const long = (at) => Number(file.readBigUInt64LE(at));
  const table = (start, size, count) =>
    Array.from({ length: file.readUInt16LE(count) }, (_, index) => long(start) + index * size);
  const [segments, sections] = [table(32, 56, 56), table(40, 64, 60)];
  const names = sections[file.readUInt16LE(62)];
  const section = (name) => {
    const nameOf = (at) => long(names + 24) + file.readUInt32LE(at);
    const header = sections.find((at) => file.indexOf(`${name}\0`, nameOf(at)) === nameOf(at));
    return [long(header + 24), long(header + 32)];
  };
  return [
    // In the file's header: where the sections' headers are, and which has their names.
    [40, 8],
    [58, 6],
    [names, 64],
    [segments.find((at) => file.readUInt32LE(at) === PT_GNU_EH_FRAME) + 8, 48],
    ...['.eh_frame_hdr', '.eh_frame', '.eh_frame', '.eh_frame', '.debug_line', '.debug_info'].map(
      section,
    ),
  ];
}

/** The first is whole, and calls getppid on line 3. */
export function damagedPrograms(count, seed) {
  const whole = readFileSync(compiled(SOURCE, ['-g', '-O0']));
  const parts = idleParts(whole);
  const damage = fc.tuple(fc.nat(9999), fc.oneof(fc.nat(255), fc.constantFrom(0, 10, 128, 255)));
  const damages = fc.sample(fc.noBias(fc.array(damage, { minLength: 2, maxLength: 12 })), {
    numRuns: count,
    seed,
  });

  return [[], ...damages].map((changes, index) => {
    const [start, size] = parts[index % parts.length];
    const file = Buffer.from(whole);
    changes.forEach(([at, byte]) => (file[start + (at % size)] = byte));
    return { path: `p${index}`, mode: '0755', data: { base64: file.toString('base64') } };
  });
}
