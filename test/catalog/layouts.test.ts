// Every layout that the catalog declares, against a C program that holds the real struct.
//
// We encode a distinct value into each field. The program copies those bytes into the struct and
// reports what it sees in each field; we then decode the same bytes. All three must agree.
import { describe, expect, test } from '@jest/globals';
import { ABIS, ARCHITECTURES, declaredStructs, Encoder, requirements } from '#syscalls';
import { runC } from '../support/compiled-c.js';
import { has } from '../support/prerequisites.js';

const { layouts } = requirements();

/** One case for each field on its own, since the members of a union overlap. */
const cases = layouts.flatMap((layout) =>
  (layout.fields.length > 0 ? [...new Set(layout.fields)] : [undefined]).map((field) => ({
    layout,
    field,
  })),
);

/** Bytes that all differ, with the top bit set, so that a wrong width or sign shows. */
function patternFor(size) {
  return Buffer.from(Array.from({ length: size }, (_, index) => 0x81 + (index % 0x7e)));
}

function isInteger(size) {
  return [1, 2, 4, 8].includes(size);
}

function encode(abi, { layout, field }) {
  const encoder = new Encoder({ abi, signalHandler: 0n, signalRestorer: 0n }, { lookUp: () => 0n });
  const { offset, size } = abi.place(layout, field);
  const at = encoder.allocate(abi.sizeOf(layout));
  if (isInteger(size)) {
    encoder.store(at.plus(offset), size, BigInt(`0x${patternFor(size).reverse().toString('hex')}`));
  } else {
    encoder.write(at.plus(offset), patternFor(size));
  }
  return encoder.input.subarray(0, abi.sizeOf(layout));
}

/** Only its own header, which may clash with the C library's, so it declares what it calls. */
function sourceFor(header, group) {
  const bodies = group.map(({ layout, field, index }) => {
    const member = field === undefined ? 'value' : `value.${field}`;
    const ifSigned = ['signed char', 'short', 'int', 'long', 'long long'].map(
      (type) => `${type}: ${member}`,
    );
    return `void look_${index}(void) {
      ${layout.cType} value;
      take(&value, sizeof value);
      unsigned long size = sizeof(struct { char before; typeof(${member}) last __attribute__((packed)); }) - 1;
      report(sizeof value, (const void *)&${member}, size, _Generic(${member}, ${ifSigned}, default: 0));
    }`;
  });
  return `#include <${header}>
    void take(void *, unsigned long);
    void report(unsigned long, const unsigned char *, unsigned long, long long);
    ${bodies.join('\n')}`;
}

function programFor() {
  const numbered = cases.map((each, index) => ({ ...each, index }));
  const headers = [...new Set(layouts.map(({ header }) => header))];
  const main = `#include <stdio.h>
    #include <stdlib.h>
    void take(void *into, unsigned long size) { if (fread(into, 1, size, stdin) != size) exit(1); }
    void report(unsigned long whole, const unsigned char *bytes, unsigned long size, long long number) {
      printf("%lu %lld ", whole, number);
      for (unsigned long index = 0; index < size; index++) printf("%02x", bytes[index]);
      puts("");
    }
    ${numbered.map(({ index }) => `void look_${index}(void);`).join('\n')}
    int main(void) { ${numbered.map(({ index }) => `look_${index}();`).join('\n')} }`;
  const groups = headers.map((header) =>
    sourceFor(
      header,
      numbered.filter(({ layout }) => layout.header === header),
    ),
  );
  return [main, ...groups];
}

function labelOf({ layout, field }) {
  return `${layout.cType} ${field ?? ''}`;
}

describe.each(ARCHITECTURES)('on %s', (architecture) => {
  const abi = ABIS[architecture];

  test('every struct decodes and prints, whatever its bytes are', () => {
    for (const codec of declaredStructs()) {
      for (const bytes of [
        patternFor(abi.sizeOf(codec.layout)),
        Buffer.alloc(abi.sizeOf(codec.layout)),
      ]) {
        expect(Object.keys(codec.read(bytes, abi))).toEqual(Object.keys(codec.members));
        expect(codec.format(bytes, abi)).toMatch(/^\{.*\}$/);
      }
    }
  });

  if (has('crossCompilers')) {
    test('compiled C sees in each field of each struct what we put there, and what we read', () => {
      const encoded = cases.map((each) => encode(abi, each));
      const lines = runC(architecture, programFor(), Buffer.concat(encoded)).toString().split('\n');

      const ours = cases.map((each, index) => {
        const { size } = abi.place(each.layout, each.field);
        const number = isInteger(size) ? abi.read(encoded[index], each.layout, each.field) : 0n;
        const ifSigned = number < 0n ? number : 0n;
        return `${labelOf(each)}: ${encoded[index].length} ${ifSigned} ${patternFor(size).toString('hex')}`;
      });
      expect(cases.map((each, index) => `${labelOf(each)}: ${lines[index]}`)).toEqual(ours);
    });
  }
});
