// The pieces that the assignment's schema is made of.
//
// The YAML is read with every scalar as the text that was written, and the key decides what it means.
// So `mode: 0644` is octal, and `stdout: 007` keeps its zeros.
import { posix } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#errors';
import type { Range } from '#sandbox';
import { bytesOf, checkBytes, parseMode } from '#syscalls';
import { nearest } from '#text';
import type { PlainFile } from '../submission.js';

const ANY_SCALAR = ['string', 'number', 'boolean'];
const MAX_PATH_BYTES = 1024;
const KEYS_LISTED = 20;

/** The files beside an assignment. */
export interface AssignmentFiles {
  /** The file at a path, whose own path is then empty, or those below a folder. Throws with why not. */
  find(path: string): readonly PlainFile[];
}

let assignmentFiles: AssignmentFiles | undefined;

/** Zod passes nothing down to its transforms, so a parse, which is synchronous, runs inside this. */
export function withFiles<T>(files: AssignmentFiles, parse: () => T): T {
  assignmentFiles = files;
  try {
    return parse();
  } finally {
    assignmentFiles = undefined;
  }
}

export function findFiles(path: string): readonly PlainFile[] {
  return (
    assignmentFiles?.find(posix.normalize(path.replaceAll('\\', '/')).replace(/(.)\/$/, '$1')) ?? []
  );
}

export function readFile(path: string): PlainFile {
  const [file] = findFiles(path);
  if (file?.path !== '') {
    throw new Error(`"${path}" is a folder, where a file is needed.`);
  }
  return file;
}

/** A transform whose exception is a mistake at that place in the file. */
export function checked<In, Out>(
  convert: (value: In) => Out,
): (value: In, context: z.RefinementCtx) => Out {
  return (value, context) => {
    try {
      return convert(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  };
}

export function suggestion(given: string, names: readonly string[], what: string): string {
  const meant = nearest(given, names);
  const list = names.length > KEYS_LISTED ? '' : ` The ${what} here are ${names.join(', ')}.`;
  return meant ? ` Did you mean "${meant}"?` : list;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function refuseUnknownKeys(
  value: unknown,
  keys: readonly string[],
  context: z.RefinementCtx,
): void {
  for (const key of isMapping(value) ? Object.keys(value) : []) {
    if (!keys.includes(key)) {
      const message = `There is no such key.${suggestion(key, keys, 'keys')}`;
      context.addIssue({ code: 'custom', path: [key], message });
    }
  }
}

type Mapping<Shape extends z.ZodRawShape> = z.ZodType<z.output<z.ZodObject<Shape>>>;

/** With `shorthand`, a lone scalar stands for the mapping that has it under that key. */
export function mapping<Shape extends z.ZodRawShape>(
  shape: Shape,
  shorthand?: keyof Shape & string,
): Mapping<Shape> {
  const expand = (value: unknown, context: z.RefinementCtx): unknown => {
    refuseUnknownKeys(value, Object.keys(shape), context);
    return shorthand && typeof value === 'string' ? { [shorthand]: value } : value;
  };
  const inner = z.strictObject(shape).meta(shorthand ? { type: ['object', ...ANY_SCALAR] } : {});
  return z.preprocess(expand, inner);
}

/** A lone scalar stands for a list of one. */
export function listOf<Item extends z.ZodType>(
  item: Item,
  most: number,
): z.ZodType<z.output<Item>[]> {
  const inner = z
    .array(item)
    .max(most, `It may have ${most} items.`)
    .meta({ type: ['array', 'string'] });
  return z.preprocess((value) => (typeof value === 'string' ? [value] : value), inner);
}

export const text = z.string().meta({ type: ANY_SCALAR });

export const line = text.refine(
  (value) => value.trim() !== '' && !value.includes('\0'),
  'It must have some text, and no NUL.',
);

const TRUTHS: Readonly<Record<string, boolean>> = {
  true: true,
  yes: true,
  false: false,
  no: false,
};

export const flag = z.preprocess(
  (value) =>
    typeof value === 'string' && Object.hasOwn(TRUTHS, value.toLowerCase())
      ? TRUTHS[value.toLowerCase()]
      : value,
  z.boolean('It must be true or false.'),
);

export function number({ least, most }: Range, isWhole: boolean = true): z.ZodType<number> {
  const message = `It must be a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}.`;
  return z.preprocess(
    (value) =>
      typeof value === 'string' && /^[-+]?(\d+\.?\d*|\.\d+)$/.test(value) ? Number(value) : value,
    (isWhole ? z.int(message) : z.number(message)).min(least, message).max(most, message),
  );
}

export function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name> {
  return z.enum(names, {
    error: ({ input }) =>
      typeof input === 'string'
        ? `"${input.slice(0, 80)}" is not a value that it takes.${suggestion(input, names, 'values')}`
        : undefined,
  });
}

export const mode = text.transform(checked((value) => parseMode(value.replace(/^0o/, ''))));

/** A path that stays below /work, in its plain form. */
export function pathInWork(given: string): string {
  const path = posix.normalize(given.replace(/^\/work\//, '')).replace(/\/$/, '');
  if (
    /^(\/|\.\.?(\/|$)|$)/.test(path) ||
    path.includes('\0') ||
    Buffer.byteLength(path) > MAX_PATH_BYTES
  ) {
    throw new Error(
      `It must be a path below /work, such as "src/a.c", of up to ${MAX_PATH_BYTES} bytes.`,
    );
  }
  return path;
}

export const workPath = text.transform(checked(pathInWork));

export const base64 = text.transform(
  checked((value) => {
    const bytes = { base64: value.replace(/\s/g, '') };
    checkBytes(bytes);
    return bytesOf(bytes);
  }),
);

export const utf8 = text.transform((value): Buffer => Buffer.from(value));

export const fileBytes = text.transform(checked((path) => readFile(path).data));

/** The one of these that was given, if any. */
export function atMostOne<Value>(
  choices: Readonly<Record<string, Value | undefined>>,
): Value | undefined {
  const given = Object.entries(choices).filter(([, value]) => value !== undefined);
  if (given.length > 1) {
    throw new Error(`It has both ${given[0]?.[0]} and ${given[1]?.[0]}. Keep one.`);
  }
  return given[0]?.[1];
}

/** Text, or { file: } or { base64: }. */
export const content = mapping(
  { text: utf8.optional(), file: fileBytes.optional(), base64: base64.optional() },
  'text',
).transform(checked((choices) => atMostOne(choices) ?? Buffer.alloc(0)));
