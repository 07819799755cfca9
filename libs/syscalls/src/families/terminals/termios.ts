// The kernel's struct termios. It is laid out by hand because one of its words, c_cflag, holds four
// settings, and because c_cc is an array whose elements each have a name.
import type { Abi } from '../../abi/abi.js';
import { type Constant, constant, constantsOf, layout } from '../../abi/requirements.js';
import type { Encoder } from '../../core/encoder.js';
import {
  always,
  type Field,
  inputType,
  INT,
  maybe,
  objectType,
  type Type,
} from '../../core/types.js';
import { int, type Scalar } from '../../kinds/scalars.js';
import type { Codec } from '../../kinds/structs.js';
import {
  characterSize,
  CONTROL_CHARACTERS,
  controlFlags,
  inputFlags,
  localFlags,
  outputFlags,
  speed,
  TERMBITS,
} from './termios-constants.js';

const TERMIOS = layout('struct termios', TERMBITS, [
  'c_iflag',
  'c_oflag',
  'c_cflag',
  'c_lflag',
  'c_line',
  'c_cc',
]);

const { CSIZE, CBAUD, CIBAUD, IBSHIFT } = constantsOf(TERMBITS, [
  'CSIZE',
  'CBAUD',
  'CIBAUD',
  'IBSHIFT',
]);
const CONTROL_FLAG_BITS = constant('CONTROL_FLAG_BITS', TERMBITS, '~(CSIZE | CBAUD | CIBAUD)');

interface Setting {
  readonly field: string;
  readonly kind: Scalar<unknown>;
  readonly description: string;
  /** Its bits, where it shares the field with others. */
  readonly mask?: Constant;
  readonly shift?: Constant;
  /** Its name in a trace, where that is not the field's. */
  readonly label?: string;
}

const SETTINGS: Readonly<Record<string, Setting>> = {
  inputFlags: { field: 'c_iflag', kind: inputFlags, description: 'For what is typed.' },
  outputFlags: { field: 'c_oflag', kind: outputFlags, description: 'For what is written.' },
  inputSpeed: {
    field: 'c_cflag',
    kind: speed,
    description: 'B0 means the same as outputSpeed.',
    mask: CIBAUD,
    shift: IBSHIFT,
    label: 'ispeed',
  },
  outputSpeed: {
    field: 'c_cflag',
    kind: speed,
    description: 'A pseudo-terminal remembers it, and is no slower for it.',
    mask: CBAUD,
    label: 'ospeed',
  },
  characterSize: {
    field: 'c_cflag',
    kind: characterSize,
    description: 'The CSIZE part of c_cflag.',
    mask: CSIZE,
    label: 'csize',
  },
  controlFlags: {
    field: 'c_cflag',
    kind: controlFlags,
    description: 'For the line.',
    mask: CONTROL_FLAG_BITS,
  },
  localFlags: { field: 'c_lflag', kind: localFlags, description: 'For editing, echo and signals.' },
  lineDiscipline: { field: 'c_line', kind: int, description: '0 is the ordinary one.' },
};

const CHARACTERS = Object.entries(CONTROL_CHARACTERS).map(([name, description]) => ({
  name,
  description,
  index: constant(name.toUpperCase(), TERMBITS),
}));

type Characters = Readonly<Record<string, number | null | undefined>>;

/** The settings by name. On the way in, any may be missing or null. */
export interface Termios {
  readonly [setting: string]: unknown;
  readonly controlCharacters?: Characters | null;
}

function typeOf(direction: 'input' | 'output'): Type {
  const isInput = direction === 'input';
  const field = isInput ? maybe : always;
  const declare = (name: string, description: string, fields: [string, Field][]): Type =>
    isInput
      ? inputType(`${name}Input`, description, Object.fromEntries(fields))
      : objectType(name, description, Object.fromEntries(fields));

  const characters = declare(
    'ControlCharacters',
    'The byte that does each job, or 0 for none; and the two numbers that govern raw reads.',
    CHARACTERS.map(({ name, description }) => [name, field(INT, description)]),
  );
  return declare('Termios', "A terminal's settings.", [
    ...Object.entries(SETTINGS).map(([name, { kind, description }]): [string, Field] => [
      name,
      field(kind[direction], description),
    ]),
    ['controlCharacters', field(characters, 'The c_cc array.')],
  ]);
}

function bitsOf({ field, mask, shift }: Setting, bytes: Buffer, abi: Abi): bigint {
  const bits = abi.read(bytes, TERMIOS, field) & (mask ? abi.value(mask) : -1n);
  return shift ? bits >> abi.value(shift) : bits;
}

function offsetOf(index: Constant, abi: Abi): number {
  return abi.place(TERMIOS, 'c_cc').offset + Number(abi.value(index));
}

function wordsOf(given: Termios, encoder: Encoder): Record<string, bigint> {
  const words: Record<string, bigint> = {};
  for (const [name, { field, kind, shift }] of Object.entries(SETTINGS)) {
    const bits = isGiven(given[name]) ? encoder.valueOf(kind.encode(given[name], encoder)) : 0n;
    words[field] = (words[field] ?? 0n) | (shift ? bits << encoder.abi.value(shift) : bits);
  }
  return words;
}

function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

/** The bits of `presenceOf` when nothing is left out. */
export const WHOLE = (1n << BigInt(Object.keys(SETTINGS).length + CHARACTERS.length)) - 1n;

/** One bit for each setting, and then each character, that is given. */
export function presenceOf(given: Termios): bigint {
  const values = [
    ...Object.keys(SETTINGS).map((name) => given[name]),
    ...CHARACTERS.map(({ name }) => given.controlCharacters?.[name]),
  ];
  return values.reduce<bigint>(
    (bits, each, at) => bits | (BigInt(isGiven(each)) << BigInt(at)),
    0n,
  );
}

/** `current`, with whatever `changes` gives in place of its own. */
export function updated(current: Termios, changes: Termios): Termios {
  const givenIn = <Value>(part: Readonly<Record<string, Value>>): Record<string, Value> =>
    Object.fromEntries(Object.entries(part).filter(([, each]) => isGiven(each)));
  return {
    ...current,
    ...givenIn(changes),
    controlCharacters: {
      ...current.controlCharacters,
      ...givenIn(changes.controlCharacters ?? {}),
    },
  };
}

/** Shows the parts whose bits are in `presence`. Of a whole c_cc, only VTIME and VMIN. */
export function showTermios(bytes: Buffer, abi: Abi, presence: bigint = WHOLE): string {
  const settings = Object.values(SETTINGS);
  const isPresent = (at: number): boolean => ((presence >> BigInt(at)) & 1n) === 1n;

  const words = settings
    .filter((_, at) => isPresent(at))
    .map(
      (each) => `${each.label ?? each.field}=${each.kind.format(bitsOf(each, bytes, abi), abi)}`,
    );
  const characters = CHARACTERS.filter(({ name }, at) =>
    presence === WHOLE ? name === 'vtime' || name === 'vmin' : isPresent(settings.length + at),
  ).map(({ index }) => `c_cc[${index.name}]=${bytes[offsetOf(index, abi)]}`);
  return `{${[...words, ...characters, '...'].join(', ')}}`;
}

export const termios: Codec<Termios, Termios> = {
  layout: TERMIOS,
  input: typeOf('input'),
  output: typeOf('output'),

  write(given, at, encoder) {
    encoder.fill(TERMIOS, wordsOf(given, encoder), at);
    for (const { name, index } of CHARACTERS) {
      encoder.store(at.plus(offsetOf(index, encoder.abi)), 1, given.controlCharacters?.[name] ?? 0);
    }
  },

  read(bytes, abi) {
    const settings = Object.entries(SETTINGS).map(
      ([name, each]) => [name, each.kind.decode(bitsOf(each, bytes, abi), abi)] as const,
    );
    const characters = CHARACTERS.map(
      ({ name, index }) => [name, bytes[offsetOf(index, abi)]] as const,
    );
    return { ...Object.fromEntries(settings), controlCharacters: Object.fromEntries(characters) };
  },

  format: showTermios,
};
