// Reads the ABI out of each architecture's headers.
//
// Nothing is run, so a cross compiler is enough: each wanted number becomes an immediate operand of
// an asm statement, and is read back from the assembly that the compiler writes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type AbiData, type Architecture, type Placement, requirements } from '#syscalls';

export const COMPILERS: Readonly<Record<Architecture, string>> = {
  x86_64: 'x86_64-linux-gnu-gcc',
  arm64: 'aarch64-linux-gnu-gcc',
};

/**
 * Calls that the C libraries of current images make, and that are newer than Debian 12's headers.
 * Since Linux 5.1 a new call has the same number on both architectures.
 */
const NEWER_CALLS = { fchmodat2: 452 };

function isSigned(value: string): string {
  return `_Generic((${value}), signed char: 1, short: 1, int: 1, long: 1, long long: 1, default: 0)`;
}

function compile(architecture: Architecture, options: readonly string[], source: string): string {
  const args = ['-D_GNU_SOURCE', '-w', ...options, '-x', 'c', '-'];
  return execFileSync(COMPILERS[architecture], args, { input: source, encoding: 'utf8' });
}

/** The value of each C expression, with only `header` included. */
function evaluate(architecture: Architecture, header: string, expressions: string[]): bigint[] {
  // In two halves, since an immediate operand may be limited to 32 bits.
  const statements = expressions.map(
    (each) =>
      `__asm__("VALUE %c0 %c1" :: "i"((int)((long long)(${each}) >> 32)), "i"((int)(long long)(${each})));`,
  );
  const source = `#include <${header}>\nvoid values(void) {\n${statements.join('\n')}\n}\n`;
  const assembly = compile(architecture, ['-S', '-o', '-'], source);
  return [...assembly.matchAll(/VALUE (-?\d+) (-?\d+)/g)].map(
    ([, high = '', low = '']) => (BigInt(high) << 32n) | BigInt.asUintN(32, BigInt(low)),
  );
}

/** Each key's expressions, evaluated with one run of the compiler for each header. */
function evaluateAll(
  architecture: Architecture,
  wanted: readonly { key: string; header: string; expressions: string[] }[],
): [key: string, values: bigint[]][] {
  const results = new Map<string, bigint[]>();
  for (const header of new Set(wanted.map((each) => each.header))) {
    const group = wanted.filter((each) => each.header === header);
    const values = evaluate(
      architecture,
      header,
      group.flatMap(({ expressions }) => expressions),
    );
    group.forEach(({ key, expressions }) => results.set(key, values.splice(0, expressions.length)));
  }
  return [...results].sort(([first], [second]) => (first < second ? -1 : 1));
}

/** The macros whose definition matches, by the pattern's second group, in order of value. */
function macros(
  architecture: Architecture,
  header: string,
  pattern: RegExp,
): Record<string, number> {
  const found = [
    ...compile(architecture, ['-E', '-dM'], `#include <${header}>\n`).matchAll(pattern),
  ];
  const values = evaluate(
    architecture,
    header,
    found.map(([, macro = '']) => macro),
  );
  const entries = found.map(([, , name = ''], index) => [name, Number(values[index])] as const);
  return Object.fromEntries(entries.sort(([, first], [, second]) => first - second));
}

function readLayouts(architecture: Architecture): Record<string, Placement> {
  const wanted = requirements().layouts.flatMap(({ cType, header, fields }) => [
    { key: cType, header, expressions: ['0', `sizeof(${cType})`, isSigned(`*(${cType} *)0`)] },
    ...fields.map((field) => {
      const value = `((${cType} *)0)->${field}`;
      const offset = `__builtin_offsetof(${cType}, ${field})`;
      // Written so that a flexible array, which has no size, gives 0.
      const size = `sizeof(struct { char before; typeof(${value}) last __attribute__((packed)); }) - 1`;
      return { key: `${cType}.${field}`, header, expressions: [offset, size, isSigned(value)] };
    }),
  ]);
  return Object.fromEntries(
    evaluateAll(architecture, wanted).map(([key, [offset, size, signed]]) => [
      key,
      { offset: Number(offset), size: Number(size), signed: signed === 1n },
    ]),
  );
}

export function readAbi(architecture: Architecture): AbiData {
  const constants = requirements().constants.map(({ name, header, expression }) => ({
    key: name,
    header,
    expressions: [expression],
  }));
  return {
    syscalls: {
      ...macros(architecture, 'asm/unistd.h', /^#define (__NR_(?!syscalls|arch_specific)(\w+)) /gm),
      ...NEWER_CALLS,
    },
    // Those defined as a number: EWOULDBLOCK and the like are other names for one of them.
    errnos: macros(architecture, 'errno.h', /^#define ((E[A-Z0-9]+)) \d+$/gm),
    constants: Object.fromEntries(
      evaluateAll(architecture, constants).map(([name, [value = 0n]]) => [name, value]),
    ),
    layouts: readLayouts(architecture),
  };
}

/** What this machine's strerror says of each errno. */
export function readErrnoMessages(errnos: AbiData['errnos']): Record<string, string> {
  const names = Object.keys(errnos);
  const source = `#include <errno.h>\n#include <stdio.h>\n#include <string.h>
int main(void) { ${names.map((name) => `puts(strerror(${name}));`).join('\n')} }`;

  const folder = mkdtempSync(join(tmpdir(), 'callbox-errno-'));
  try {
    const program = join(folder, 'messages');
    execFileSync('cc', ['-x', 'c', '-', '-o', program], { input: source });
    const lines = execFileSync(program, { encoding: 'utf8' }).split('\n');
    return Object.fromEntries(names.map((name, index) => [name, lines[index] ?? '']));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
