// The catalog's calls in Python: as methods, and as the steps of a batch.
import { assertInputObjectType, type GraphQLSchema } from 'graphql';
import { CALLS } from '#syscalls';
import { resultTypeOf, stepTypeOf } from '../../../apps/api/src/calls/catalog.schema.js';
import { COMMON_ARGUMENTS, type InputField, isRequired } from '../client-types.js';
import { describeInput, inputType, prose, snakeCase } from './syntax.js';
import { keyOf } from './types.js';

function argumentsOf(schema: GraphQLSchema, stepType: string): InputField[] {
  const fields = Object.values(assertInputObjectType(schema.getType(stepType)).getFields());
  return fields.filter(({ name }) => !COMMON_ARGUMENTS.includes(name));
}

/** In C's order, and positional as far as Python allows: no required one may follow an optional one. */
function parametersOf(args: InputField[]): string[] {
  const inC = args.filter(({ name }) => !name.endsWith('Bits'));
  const firstOptional = inC.findIndex((each) => !isRequired(each));
  const isOrdered = firstOptional < 0 || !inC.slice(firstOptional).some(isRequired);
  const positional = isOrdered ? inC : inC.slice(0, firstOptional);
  const keywords = args.filter((each) => !positional.includes(each));

  const parameter = (each: InputField): string =>
    `${snakeCase(each.name)}: ${inputType(each, true)}${isRequired(each) ? '' : ' | None = None'}`;
  return [
    'self',
    ...positional.map(parameter),
    ...(keywords.length > 0 ? ['*', ...keywords.map(parameter)] : []),
    '**call_options: Unpack[CallOptions]',
  ];
}

export function callsModule(schema: GraphQLSchema): string {
  const methods = [...CALLS.values()].map((call) => {
    const args = argumentsOf(schema, stepTypeOf(call));
    const lines = args.map((each) =>
      `            ${snakeCase(each.name)}: ${prose(describeInput(each))}`.trimEnd(),
    );
    const details = lines.length > 0 ? `\n\n        Args:\n${lines.join('\n')}\n        ` : '';
    const result = `t.${resultTypeOf(call)}`;
    return `    async def ${snakeCase(call.name)}(${parametersOf(args).join(', ')}) -> ${result}:
        """${prose(call.summary)}${details}"""
        return await self._call("${call.name}", ${result}, locals())\n`;
  });
  return `from __future__ import annotations
from collections.abc import Sequence
from typing import TYPE_CHECKING
from .. import enums as e, types as t
from ..values import Bytes, CallOptions, Flags, Handle, Pointer
from .caller import AsyncCaller
if TYPE_CHECKING:
    from typing_extensions import Unpack

class AsyncCalls(AsyncCaller):
    """A method for each system call. An errno is in the result, and is not raised."""

${methods.join('\n')}`;
}

export function stepsModule(schema: GraphQLSchema): string {
  const calls = [...CALLS.values()];
  const steps = calls.map((call) => {
    const keys = argumentsOf(schema, stepTypeOf(call)).map((each) => keyOf(each, true));
    return `class ${stepTypeOf(call)}(StepOptions, total=False): ${keys.join('; ') || 'pass'}\n`;
  });
  const choices = calls.map((call) => `    ${snakeCase(call.name)}: ${stepTypeOf(call)}\n`);
  return `"""The steps of a batch, for annotations."""
from __future__ import annotations
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict
from . import enums as e, types as t
from .values import Bytes, Flags, Handle, Pointer, StepOptions
if TYPE_CHECKING:
    from typing_extensions import Required

${steps.join('')}
class BatchStep(TypedDict, total=False):
    """The name of exactly one call, with its arguments."""
${choices.join('')}`;
}
