// The Python SDK's enums, results and inputs.
import {
  type GraphQLEnumType,
  type GraphQLInputObjectType,
  type GraphQLNamedType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
} from 'graphql';
import {
  fieldsOf,
  type InputField,
  isCostly,
  isRequired,
  nameOf,
  type OutputType,
} from '../client-types.js';
import { describeInput, docstring, inputType, outputType, snakeCase } from './syntax.js';

/** Inputs that are also a method's keyword arguments, but for the fields that the method fills in. */
const OPTIONS: Readonly<Record<string, { name: string; without: readonly string[] }>> = {
  CommandInput: { name: 'CommandOptions', without: ['argv', 'shell'] },
  SandboxInput: { name: 'SandboxOptions', without: ['throwaway'] },
};

function classOf(head: string, description: string | null | undefined, members: string[]): string {
  return `class ${head}:\n${docstring(description) + members.join('') || '    pass\n'}`;
}

function exported(classes: string[]): string {
  const text = classes.join('\n');
  const names = [...text.matchAll(/^class (\w+)/gm)].map(([, name]) => name);
  return `__all__ = ${JSON.stringify(names)}\n\n${text}`;
}

export function enumsModule(enums: GraphQLEnumType[]): string {
  const classes = enums.map((type) =>
    classOf(
      `${type.name}(Constant)`,
      type.description,
      type
        .getValues()
        .map(({ name, description }) => `    ${name} = auto()\n${docstring(description)}`),
    ),
  );
  return `"""Constants, by their names in C or in the schema."""
from enum import auto
from .values import Constant

${exported(classes)}`;
}

export function keyOf(field: InputField, isInCall = false): string {
  const type = inputType(field, isInCall);
  return `${snakeCase(field.name)}: ${isRequired(field) ? `Required[${type}]` : `${type} | None`}`;
}

function inputClasses(type: GraphQLInputObjectType): string[] {
  const keys = (fields: InputField[]): string[] =>
    fields.map((field) => `    ${keyOf(field)}\n${docstring(describeInput(field))}`);
  const fields = Object.values(type.getFields());
  const options = OPTIONS[type.name];
  if (!options) {
    return [classOf(`${type.name}(TypedDict, total=False)`, type.description, keys(fields))];
  }
  const own = fields.filter(({ name }) => options.without.includes(name));
  const shared = fields.filter((field) => !own.includes(field));
  return [
    classOf(`${options.name}(TypedDict, total=False)`, null, keys(shared)),
    classOf(`${type.name}(${options.name}, total=False)`, type.description, keys(own)),
  ];
}

function resultClass(type: OutputType): string {
  const [parent] = type.getInterfaces();
  const attributes = fieldsOf(type)
    .filter(({ name }) => !parent?.getFields()[name])
    .map((field) => {
      const annotation = outputType(field.type);
      const attribute = field.name.endsWith('Base64')
        ? `${snakeCase(field.name.replace(/Base64$/, 'Bytes'))}: ${annotation.replace('str', 'bytes')}`
        : `${snakeCase(field.name)}: ${annotation}`;
      const note = isCostly(type, field) ? ' Only if it is asked for.' : '';
      return `    ${attribute}\n${docstring((field.description ?? '') + note)}`;
    });
  const base = parent?.name ?? (type.name === 'CallResult' ? 'CallOutcome' : 'Record');
  return classOf(`${nameOf(type)}(${base})`, type.description, attributes);
}

export function typesModule(types: GraphQLNamedType[]): string {
  const classes = [
    ...types.filter(isInterfaceType).map(resultClass),
    ...types.filter(isObjectType).map(resultClass),
    ...types.filter(isInputObjectType).flatMap(inputClasses),
  ];
  const parts = types
    .filter(isObjectType)
    .filter(({ name }) => name === 'Sandbox')
    .flatMap((type) => fieldsOf(type).filter((field) => isCostly(type, field)))
    .map(({ name }) => snakeCase(name));
  return `"""Results, which are objects, and inputs, which are dicts."""
from __future__ import annotations
from collections import abc
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict
from . import enums as e
from .values import Bytes, CallOutcome, Data, Flags, Handle, Record
if TYPE_CHECKING:
    from typing_extensions import Required

SandboxPart = Literal${JSON.stringify(parts)}

${exported(classes)}`;
}
