// The catalog's side of tracing, on both architectures: which memory is asked for, the lines that
// are written from it, and what names cover. test/e2e/tracing does the same with a real tracer.
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CallboxError } from '#errors';
import { ALLOWED_CALLS, NAMESPACE_CALLS } from '#runtimes/calls';
import {
  ABIS,
  BLOCK_ADDRESS,
  CALLS,
  covers,
  inputsOf,
  MAX_CAPTURE_BYTES,
  Memory,
  nameOfCall,
  outcomeOf,
  PreparedCall,
  showCall,
  tracePlans,
  variantsOf,
} from '#syscalls';

const NOTHING = new Memory([]);
const { x86_64 } = ABIS;

/** The call with only the memory that its plan asks for. `peek(when, address, size)` reads that. */
function captured(abi, { number, registers, result }, peek) {
  const plan = tracePlans(abi).find((each) => each.number === number);
  const copies = [];
  const regions = { before: [], after: [] };

  for (const { when, from, most, length } of plan?.captures ?? []) {
    const pointers = 'argument' in from ? [registers[from.argument]] : [];
    const parent = copies[from.parent] ?? Buffer.alloc(0);
    for (let at = from.offset; at + 8 <= parent.length; at += from.stride || Infinity) {
      pointers.push(parent.readBigUInt64LE(at));
    }
    const count = length?.argument === 'result' ? result : registers[length?.argument];
    const size = length?.unit
      ? Math.min(most, Number(BigInt.asUintN(64, count)) * length.unit)
      : most;

    let bytes;
    for (const address of when === 'success' && result < 0n ? [] : pointers.filter(Boolean)) {
      bytes = peek(when, address, size) ?? Buffer.alloc(0);
      bytes = length === 'string' ? bytes.subarray(0, bytes.indexOf(0) + 1 || size) : bytes;
      regions[when === 'entry' ? 'before' : 'after'].push({ address, bytes });
    }
    copies.push(bytes);
  }
  return {
    number,
    registers,
    result,
    before: new Memory(regions.before),
    after: new Memory(regions.after),
  };
}

const SCALARS = {
  Boolean: fc.boolean(),
  Bytes: fc.constantFrom('/a', '/é\n', `/${'long '.repeat(20)}`),
  Handle: fc.constantFrom(3, 70, -1),
  Int: fc.constantFrom(0, 1, 50),
  Long: fc.constantFrom(0, 2, 90),
  Mode: fc.constantFrom('0644', '2755'),
  String: fc.constantFrom('127.0.0.1', '::1'),
};

function anyValue({ ref, definition }) {
  if (ref.startsWith('[')) {
    const item = anyValue({ ref: ref.slice(1, -2), definition });
    return fc.oneof(
      fc.array(item, { maxLength: 2 }),
      fc.array(item, { minLength: 40, maxLength: 40 }),
    );
  }
  if (definition?.kind === 'enum') {
    return fc.constantFrom(...Object.keys(definition.values));
  }
  return definition ? anyFields(definition.fields) : SCALARS[ref];
}

function anyFields(fields) {
  const entries = Object.entries(fields);
  const optional = entries.filter(([, { required }]) => !required).map(([name]) => name);
  // Many optional arguments exclude each other, so few are given at once.
  return fc
    .tuple(
      fc.record(Object.fromEntries(entries.map(([name, { type }]) => [name, anyValue(type)]))),
      fc.subarray(optional, { maxLength: Math.min(2, optional.length) }),
    )
    .map(([values, given]) =>
      Object.fromEntries(
        Object.entries(values).filter(([name]) => fields[name].required || given.includes(name)),
      ),
    );
}

/** Undefined for arguments that the call refuses, and where the C library does more than one call. */
function prepare(definition, args, abi) {
  try {
    const call = new PreparedCall(
      definition,
      args,
      { abi, signalHandler: 1n << 20n, signalRestorer: 1n },
      {},
    );
    return typeof call.plan === 'function' || call.isAdjusted ? undefined : call;
  } catch (error) {
    expect(error).toBeInstanceOf(CallboxError);
    return undefined;
  }
}

/** The line of a mutation that gives `result`, and that of a program which makes the same call. */
function bothLines(call, number, result) {
  const { abi, outputs } = call.encoder;
  const { before } = call.view({ errno: null });
  const written = outputs.map(({ at, size, unit }) => {
    const given = before.from(BLOCK_ADDRESS + BigInt(call.encoder.offsetOf(at)))?.subarray(0, size);
    const length = unit ? Math.max(0, Math.min(size, unit * Number(result))) : size;
    return given?.some(Boolean) ? given : Buffer.alloc(length, '\x02\x01\0\0\0\0\0\0');
  });
  const answer = call.conclude(2, result, written);
  const view = call.view(answer);

  const registers = call.definition.params.flatMap(({ name }) => view.registers(name));
  const seen = captured(abi, { number, registers, result }, (when, address, size) => {
    const memories = when === 'entry' ? [view.before] : [view.after, view.before];
    const byteAt = (offset) =>
      memories.map((each) => each.read(address + BigInt(offset), 1)).find(Boolean);
    const whole = memories[0].read(address, size);
    return (
      whole ??
      Buffer.concat(
        Array.from({ length: Math.min(size, 700) }, (_, offset) => byteAt(offset)).filter(Boolean),
      )
    );
  });
  return [call.trace(answer), showCall(abi, seen)];
}

const RENAMED = {
  ...{ pread: 'pread64', pwrite: 'pwrite64', fstatat: 'newfstatat', posix_fadvise: 'fadvise64' },
  ...{ statvfs: 'statfs', fstatvfs: 'fstatfs', getdents: 'getdents64', _exit: 'exit_group' },
  ...{ eventfd: 'eventfd2', mq_setattr: 'mq_getsetattr', faccessat: 'faccessat2' },
  prlimit: 'prlimit64',
};

/** The kernel's takes other arguments, or the API's has an array whose end no tracer can see. */
const DIFFERENT = /^(signalfd|fchmodat)\(|^p(read|write)v\(.*RWF_|^semctl\(.*[GS]ETALL/;

describe.each(Object.values(ABIS))('on $architecture', (abi) => {
  test("a traced call has its mutation's line, from only the memory that its plan asks for", () => {
    const compared = new Set();
    for (const definition of CALLS.values()) {
      const name = RENAMED[definition.name] ?? definition.name;
      const inputs = inputsOf(definition);
      const numRuns = Object.keys(inputs).length > 5 ? 150 : 12;
      const samples = abi.hasSyscall(name)
        ? fc.sample(anyFields(inputs), { seed: 1, numRuns })
        : [];

      for (const [index, args] of samples.entries()) {
        const call = prepare(definition, args, abi);
        const [own, traced] = call
          ? bothLines(call, abi.syscall(name), [2n, 40n, -9n][index % 3])
          : [];
        if (call && !DIFFERENT.test(own)) {
          expect(traced).toBe(own.replace(definition.name, name));
          compared.add(name);
        }
      }
    }
    expect(compared.size).toBeGreaterThan(140);
  });

  test('no call that a sandbox allows is shown as six registers', () => {
    // The second is an operation that futex has, since an unknown one is rightly shown in full.
    const registers = [0x901n, 0x109n, 0x903n, 0x904n, 0x905n, 0x906n];
    const lines = [...ALLOWED_CALLS, ...NAMESPACE_CALLS]
      .filter((name) => abi.hasSyscall(name))
      .map((name) =>
        showCall(abi, { number: abi.syscall(name), registers, before: NOTHING, after: NOTHING }),
      );
    expect(lines.filter((line) => /\((0x\d0\d,? ?){6}\)/.test(line))).toEqual([]);
  });

  test('every plan is one that the tracer can follow', () => {
    const isFit = ({ when, from, most }, index, captures) =>
      index < 12 &&
      most <= MAX_CAPTURE_BYTES &&
      ('argument' in from
        ? from.argument < 6
        : from.parent < index && captures[from.parent].when === when);
    expect(tracePlans(abi).filter(({ captures }) => !captures.every(isFit))).toEqual([]);
  });

  test('any registers and memory give one printable line of bounded length', () => {
    const word = fc.oneof(
      { arbitrary: fc.bigInt(-2n, 40n), weight: 4 },
      fc.constantFrom(...Object.values(abi.data.constants)),
      fc.bigInt(0n, 2n ** 64n - 1n),
    );
    const words = fc
      .sample(word, { seed: 2, numRuns: 10_007 })
      .map((each) => BigInt.asUintN(64, each));
    const pool = Buffer.from(new BigUint64Array(words).buffer);
    let cursor = 0;
    const next = () => words[(cursor = (cursor * 31 + 7) % 1_000_003) % words.length];
    const peek = (_when, _address, size) => {
      const start = 4 * (cursor % 15_000);
      return pool.subarray(start, start + (next() % 8n ? size : size >> 1));
    };

    const unfit = [...Object.values(abi.data.syscalls), -1, 9999].flatMap((number) =>
      Array.from({ length: 40 }, () => {
        const call = {
          number,
          registers: Array.from({ length: 6 }, next),
          result: BigInt.asIntN(64, next()),
        };
        return showCall(abi, captured(abi, call, peek));
      }).filter((line) => line.length > 20_000 || !/^\w+\([ -~]*\) = [ -~]+$/.test(line)),
    );
    expect(unfit).toEqual([]);
  });

  test('every name in the catalog covers a call, and every kernel name covers itself', () => {
    const variants = [...CALLS.keys()].map((name) => [name, variantsOf(abi, name)]);
    expect(variants.filter(([, { length }]) => length === 0)).toEqual([]);

    for (const [name, number] of Object.entries(abi.data.syscalls)) {
      const [{ descriptors, paths }] = variantsOf(abi, name);
      expect([name, covers(abi, name, { number, registers: [] })]).toEqual([name, true]);
      expect(Math.max(descriptors.length, paths.length)).toBeLessThanOrEqual(2);
    }
  });

  test('a name covers what a C programmer means by it, and no more', () => {
    const { constants } = abi.data;
    const is = (name, call, ...registers) =>
      covers(abi, name, { number: abi.syscall(call), registers });

    expect([
      is('open', 'openat'),
      is('write', 'writev'),
      is('waitpid', 'wait4'),
      is('sleep', 'clock_nanosleep'),
    ]).toEqual([true, true, true, true]);
    expect(
      [constants.SIGCHLD, constants.CLONE_THREAD].map((flags) => is('fork', 'clone', flags)),
    ).toEqual([true, false]);
    expect(
      ['unlink', 'rmdir'].map((name) => is(name, 'unlinkat', 0n, 0n, constants.AT_REMOVEDIR)),
    ).toEqual([false, true]);
    expect(
      ['stat', 'fstat'].map((name) => is(name, 'newfstatat', 3n, 0n, 0n, constants.AT_EMPTY_PATH)),
    ).toEqual([false, true]);
    expect([is('writev', 'write'), is('read', 'recvfrom')]).toEqual([false, false]);
  });
});

test('a variant says where its descriptors, its paths and its size are', () => {
  const first = (name) => variantsOf(x86_64, name)[0];
  expect(first('renameat').paths).toEqual([
    { argument: 1, dirFd: 0 },
    { argument: 3, dirFd: 2 },
  ]);
  expect(first('dup2').descriptors).toEqual([0, 1]);
  expect(
    ['write', 'readv', 'sendmsg', 'sendfile', 'readlink'].map((name) => first(name).transfer),
  ).toEqual([
    { kind: 'count', argument: 2 },
    { kind: 'vector', argument: 1 },
    { kind: 'message', argument: 1 },
    { kind: 'count', argument: 3 },
    undefined,
  ]);
});

test('an unknown name is refused with the nearest one, and one of the other architecture is not', () => {
  expect(() => variantsOf(x86_64, 'wirte')).toThrow('no call named "wirte". Did you mean "write"?');
  expect(() => variantsOf(x86_64, 'constructor')).toThrow('Name a system call');
  expect(variantsOf(ABIS.arm64, 'arch_prctl')).toEqual([]);
});

test('calls that were interrupted, never returned or are unknown say so', () => {
  const call = (number, result) => ({
    number,
    registers: [0n, 16n, 1n, 0n, 0n, 0n],
    before: NOTHING,
    after: NOTHING,
    result,
  });
  const interrupted = call(x86_64.syscall('read'), -512n);

  expect(showCall(x86_64, interrupted)).toMatch(/^read\(0, 0x10, 1\) = \? ERESTARTSYS /);
  expect(outcomeOf(x86_64, interrupted)).toEqual({ ret: null, errno: null });
  expect(showCall(x86_64, call(x86_64.syscall('exit_group'), undefined))).toBe('exit_group(0) = ?');
  expect(showCall(x86_64, call(x86_64.syscall('brk'), 4096n))).toBe('brk(NULL) = 0x1000');
  expect(nameOfCall(x86_64, 9999)).toBe('syscall_0x270f');
  expect(outcomeOf(x86_64, call(9999, -38n))).toEqual({ ret: -1n, errno: 'ENOSYS' });
});
