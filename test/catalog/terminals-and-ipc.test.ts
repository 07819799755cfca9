// What the check of every layout cannot see: the settings packed inside struct termios, and whether
// the C library's System V structs, which the catalog declares, are the ones that the kernel fills.
import { expect, test } from '@jest/globals';
import { ABIS, ARCHITECTURES, Encoder } from '#syscalls';
import { termios } from '../../libs/syscalls/src/families/terminals/termios.js';
import { runC } from '../support/compiled-c.js';
import { has } from '../support/prerequisites.js';

const CHARACTERS = Object.keys(
  termios.output.definition.fields.controlCharacters.type.definition.fields,
);

const SETTINGS = {
  inputFlags: ['IGNBRK', 'IUTF8'],
  outputFlags: ['OPOST', 'CR2', 'TAB3'],
  controlFlags: ['CSTOPB', 'CRTSCTS'],
  localFlags: ['ISIG', 'EXTPROC'],
  characterSize: 'CS7',
  inputSpeed: 'B4000000',
  outputSpeed: 'B57600',
  lineDiscipline: 2,
  controlCharacters: Object.fromEntries(CHARACTERS.map((name, index) => [name, 200 + index])),
};

const SETTINGS_IN_C = `#include <asm/termbits.h>
#include <unistd.h>
static const struct termios settings = {
  .c_iflag = IGNBRK | IUTF8,
  .c_oflag = OPOST | CR2 | TAB3,
  .c_cflag = CSTOPB | CRTSCTS | CS7 | B4000000 << IBSHIFT | B57600,
  .c_lflag = ISIG | EXTPROC,
  .c_line = 2,
  .c_cc = {${CHARACTERS.map((name, index) => `[${name.toUpperCase()}] = ${200 + index}`)}},
};
int main(void) { return write(1, &settings, sizeof settings) < 0; }`;

/** The kernel's name for each struct. */
const KERNEL_STRUCTS = {
  ipc_perm: 'ipc64_perm',
  msqid_ds: 'msqid64_ds',
  semid_ds: 'semid64_ds',
  shmid_ds: 'shmid64_ds',
  shminfo: 'shminfo64',
};

function encoded(abi) {
  const encoder = new Encoder({ abi, signalHandler: 0n, signalRestorer: 0n }, { lookUp: () => 0n });
  const size = abi.sizeOf(termios.layout);
  termios.write(SETTINGS, encoder.allocate(size), encoder);
  return encoder.input.subarray(0, size);
}

test.each(ARCHITECTURES)('termios decodes on %s to what was encoded', (architecture) => {
  const abi = ABIS[architecture];
  expect(termios.read(encoded(abi), abi)).toEqual(SETTINGS);
});

test('termios has a value for every field, whatever its bytes are', () => {
  const abi = ABIS.x86_64;
  for (let byte = 0; byte < 256; byte++) {
    const settings = termios.read(Buffer.alloc(abi.sizeOf(termios.layout), byte), abi);
    expect(Object.values(settings)).not.toContain(null);
  }
});

if (has('crossCompilers')) {
  test.each(ARCHITECTURES)('termios is encoded as C on %s lays it out', (architecture) => {
    expect(encoded(ABIS[architecture]).toString('hex')).toBe(
      runC(architecture, [SETTINGS_IN_C]).toString('hex'),
    );
  });

  test.each(ARCHITECTURES)("the System V structs on %s are the kernel's", (architecture) => {
    const places = Object.entries(ABIS[architecture].data.layouts).flatMap(([key, place]) => {
      const [, name, field] = /^struct (\w+)(?:\.(?:__)?(.*))?$/.exec(key) ?? [];
      const type = `struct ${KERNEL_STRUCTS[name]}`;
      const member = `((${type} *)0)${field ? `->${field}` : '[0]'}`;
      return name in KERNEL_STRUCTS ? [{ key, member, ...place }] : [];
    });
    const source = `#include <linux/msg.h>
#include <linux/sem.h>
#include <linux/shm.h>
int printf(const char *, ...);
int main(void) {
${places.map(({ key, member }) => `printf("${key} %lu %lu\\n", (unsigned long)&${member}, sizeof ${member});`).join('\n')}
}`;

    expect(places.length).toBeGreaterThan(Object.keys(KERNEL_STRUCTS).length);
    expect(runC(architecture, [source]).toString()).toBe(
      places.map(({ key, offset, size }) => `${key} ${offset} ${size}\n`).join(''),
    );
  });
}
