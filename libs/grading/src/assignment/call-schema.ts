// A step that makes a call. Its arguments and its result are checked against the catalog.
import { z } from 'zod';
import type { CallRequest } from '#sandbox';
import {
  ERRNO_NAMES,
  asBytesValue,
  type CallDefinition,
  CALLS,
  type Field,
  type Fields,
  formatMode,
  HANDLE,
  inputsOf,
  INT,
  outputsOf,
  parseLong,
  STRING,
  type Type,
} from '#syscalls';
import { textExpectation } from './expectations.js';
import {
  checked,
  content,
  flag,
  isMapping,
  listOf,
  mapping,
  mode,
  number,
  oneOf,
  suggestion,
  text,
} from './values.js';

const MAX_LIST_ITEMS = 4096;

const COMMON_INPUTS: Fields = {
  process: { type: HANDLE, description: '' },
  as: { type: STRING, description: '' },
  waitMs: { type: INT, description: '' },
};

/** Where a number belongs, this stands for the pid of the program with that name. */
export const PID_OF = /^<pid:(.+)>$/;

function orPid(schema: z.ZodType): z.ZodType {
  return z
    .unknown()
    .transform((value, context): unknown =>
      typeof value === 'string' && PID_OF.test(value)
        ? value
        : parsePart(schema, value, [], context),
    );
}

const SCALARS: Readonly<Record<string, z.ZodType>> = {
  Boolean: flag,
  Int: orPid(number({ least: -(2 ** 31), most: 2 ** 31 - 1 })),
  Long: orPid(text.transform(checked((value) => String(parseLong(value))))),
  Mode: mode.transform(formatMode),
  Bytes: content.transform(asBytesValue),
  Data: textExpectation,
};

function schemaOfType({ ref, definition }: Type, isInput: boolean): z.ZodType {
  if (ref.startsWith('[')) {
    return listOf(schemaOfType({ ref: ref.slice(1, -2), definition }, isInput), MAX_LIST_ITEMS);
  }
  if (definition?.kind === 'enum') {
    return oneOf(Object.keys(definition.values));
  }
  return definition ? mapping(shapeOf(definition.fields, isInput)) : (SCALARS[ref] ?? text);
}

function shapeOf(fields: Fields, isInput: boolean): z.ZodRawShape {
  const schemaOf = (field: Field): z.ZodType => {
    const schema = schemaOfType(field.type, isInput);
    if (isInput && field.default !== undefined) {
      return schema.default(field.default as object);
    }
    return isInput && field.required ? schema : schema.optional();
  };
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, schemaOf(field)]));
}

/** Parses a part whose schema depends on the rest, and reports its mistakes at their own lines. */
function parsePart(
  schema: z.ZodType,
  value: unknown,
  path: readonly string[],
  context: z.RefinementCtx,
): object {
  const { data, error } = schema.safeParse(value, { reportInput: true });
  for (const issue of error?.issues ?? []) {
    context.addIssue({ ...issue, path: [...path, ...issue.path] });
  }
  return data as object;
}

export const callMapping = z
  .record(z.string(), z.unknown())
  .meta({ propertyNames: { enum: [...CALLS.keys()] }, minProperties: 1, maxProperties: 1 });

export function parseCall(given: Record<string, unknown>, context: z.RefinementCtx): CallRequest {
  const [name = '', ...others] = Object.keys(given);
  const definition = CALLS.get(name);
  if (!definition || others.length > 0) {
    const hint = suggestion(name, [...CALLS.keys()], 'calls');
    context.addIssue({
      code: 'custom',
      path: ['call'],
      message: `It must name one call of the catalog, as in "open: { path: a }".${definition ? '' : hint}`,
    });
    return z.NEVER;
  }
  const schema = mapping(shapeOf({ ...COMMON_INPUTS, ...inputsOf(definition) }, true));
  return { definition, args: parsePart(schema, given[name], ['call', name], context) };
}

/** Fields of the call's result, each as the catalog types it. */
export type ResultExpectation = Readonly<Record<string, unknown>>;

export function parseResult(
  definition: CallDefinition,
  given: unknown,
  context: z.RefinementCtx,
): ResultExpectation {
  const schema = mapping({
    ...shapeOf(outputsOf(definition), false),
    state: oneOf(['RETURNED', 'BLOCKED', 'REPLACED', 'ENDED']).optional(),
    ret: SCALARS.Long?.optional() as z.ZodType,
    errno: oneOf(ERRNO_NAMES).optional(),
  });
  return isMapping(given)
    ? (parsePart(schema, given, ['result'], context) as ResultExpectation)
    : {};
}
