// The values of the options of `callbox run` and `callbox shell`, as people type them.
import { InvalidArgumentError } from 'commander';
import type { FaultInput } from '#sandbox';

type Units = Readonly<Record<string, number>>;

const MIB = 2 ** 20;
const BYTES: Units = { '': MIB, b: 1, k: 2 ** 10, m: MIB, g: 2 ** 30 };
const MILLISECONDS: Units = { '': 1000, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const SECONDS: Units = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };

/** GraphQL's Int. Each option has a smaller limit of its own, which the sandbox states. */
const LARGEST = 2 ** 31 - 1;

export interface User {
  readonly uid: number;
  readonly gid: number;
}

export interface Fault {
  readonly typed: string;
  readonly input: FaultInput;
}

function measure(text: string, units: Units, form: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+)([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const value = Number(amount) * (units[unit] ?? NaN);
  if (!(value > 0)) {
    throw new InvalidArgumentError(`It must be ${form}.`);
  }
  return value;
}

function whole(value: number): number {
  if (value > LARGEST) {
    throw new InvalidArgumentError('It is too large.');
  }
  return Math.ceil(value);
}

function size(text: string): number {
  return measure(text.replace(/(?<=[kmg])i?b$/i, ''), BYTES, 'a size, such as 512K, 64M or 2G');
}

export function bytes(text: string): number {
  return whole(size(text));
}

export function mebibytes(text: string): number {
  return whole(size(text) / MIB);
}

export function milliseconds(text: string): number {
  return whole(
    Math.max(1, Math.round(measure(text, MILLISECONDS, 'a time, such as 500ms, 10s or 2m'))),
  );
}

export function seconds(text: string): number {
  return whole(measure(text, SECONDS, 'a time, such as 90s, 10m, 8h or 30d'));
}

export function fraction(text: string): number {
  return measure(text, { '': 1 }, 'a number above 0, such as 0.5');
}

export function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) {
    throw new InvalidArgumentError('It must be a whole number above 0.');
  }
  return whole(Number(text));
}

export function user(text: string): User {
  const [, uid, gid = uid] = /^(\d+)(?::(\d+))?$/.exec(text === 'root' ? '0' : text) ?? [];
  if (uid === undefined) {
    throw new InvalidArgumentError('It must be root, UID or UID:GID, in numbers.');
  }
  return { uid: whole(Number(uid)), gid: whole(Number(gid)) };
}

export function variable(text: string): string {
  if (text.indexOf('=') > 0) {
    return text;
  }
  if (!Object.hasOwn(process.env, text)) {
    throw new InvalidArgumentError('It must be NAME=value, or the name of a variable that is set.');
  }
  return `${text}=${process.env[text]}`;
}

export function label(text: string): { key: string; value: string } {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (key === undefined || value === undefined) {
    throw new InvalidArgumentError('It must be key=value.');
  }
  return { key, value };
}

export function names(text: string): string[] {
  return text.split(',').map((name) => name.trim());
}

export function path(text: string): string {
  if (text === '') {
    throw new InvalidArgumentError('It must be a path.');
  }
  return text;
}

/** CALL[:FD|:PATH][@NTH]=ERRNO|BYTES */
export function fault(typed: string): Fault {
  const [, call, target, nth, errno, maxBytes] =
    /^(\w+)(?::(.+?))?(?:@(\d+))?=(?:(e[a-z\d]+)|(\d+))$/is.exec(typed) ?? [];
  if (call === undefined) {
    throw new InvalidArgumentError(
      'It must be CALL[:FD or :PATH][@NTH]=ERRNO or =BYTES, such as write:out.txt=ENOSPC, fork@3=EAGAIN or read:0=1.',
    );
  }

  const number = (digits?: string): number | undefined =>
    digits ? whole(Number(digits)) : undefined;
  const match = /^\d+$/.test(target ?? '') ? { fd: number(target) } : { path: target };
  return {
    typed,
    input: {
      call,
      ...match,
      nth: number(nth),
      errno: errno?.toUpperCase(),
      maxBytes: number(maxBytes),
    },
  };
}

/** For an option that may be repeated. */
export function each<Value>(
  parse: (text: string) => Value | Value[],
): (text: string, earlier: readonly Value[] | undefined) => Value[] {
  return (text, earlier = []) => earlier.concat(parse(text));
}
