// GraphQL coerces a Call by going through all of its fields, one for each call of the catalog, to find
// the one that is set. So a variable that is a list of calls is coerced here, by that field alone, and
// the executor is given an empty list.
import {
  assertInputObjectType,
  getVariableValues,
  GraphQLNonNull,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  type TypeNode,
  type VariableDefinitionNode,
} from 'graphql';
import type { Pacer } from '#async';
import { badInput, type CallboxError } from '#errors';
import { checkCount, MAX_BATCH_CALLS } from '#sandbox';
import { coercerOf, type Variables } from './coercion.js';
import { coerceCallsSetAside } from './literal-calls.js';

const PART_CALLS = 500;
const CALL_COST = 64;

function isListOfCalls(type: TypeNode, isInList = false): boolean {
  return type.kind === Kind.NAMED_TYPE
    ? isInList && type.name.value === 'Call'
    : isListOfCalls(type.type, isInList || type.kind === Kind.LIST_TYPE);
}

/** What the executor would say of a bad step, without the time that it would spend on the good ones. */
function errorFor(
  schema: GraphQLSchema,
  definition: VariableDefinitionNode,
  step: unknown,
  index: number,
): CallboxError | undefined {
  const name = definition.variable.name.value;
  const [error] =
    getVariableValues(schema, [definition], { [name]: [step] }, { maxErrors: 1 }).errors ?? [];
  return error && badInput(error.message.replace(` at "${name}[0]`, ` at "${name}[${index}]`));
}

export class CallVariables {
  private readonly lists = new Map<string, unknown[]>();

  /** Throws for a list that is too long, or that has a bad call. */
  async coerce(
    schema: GraphQLSchema,
    operation: OperationDefinitionNode,
    variables: Variables,
    pacer: Pacer,
  ): Promise<void> {
    for (const definition of operation.variableDefinitions ?? []) {
      const name = definition.variable.name.value;
      const steps = variables[name];
      if (!Array.isArray(steps) || !isListOfCalls(definition.type)) {
        continue;
      }
      checkCount('calls', steps, MAX_BATCH_CALLS);

      const coerce = coercerOf(new GraphQLNonNull(assertInputObjectType(schema.getType('Call'))));
      const calls: unknown[] = [];
      for (const [index, step] of steps.entries()) {
        if (index % PART_CALLS === PART_CALLS - 1) {
          await pacer.before(PART_CALLS * CALL_COST);
        }
        try {
          calls.push(coerce(step));
        } catch {
          throw (
            errorFor(schema, definition, step, index) ??
            badInput(`${name}[${index}] is not a call.`)
          );
        }
      }
      this.lists.set(name, calls);
    }
  }

  /** The variables that the executor is to have. */
  without(variables: Variables | null | undefined): Variables {
    return {
      ...variables,
      ...Object.fromEntries([...this.lists.keys()].map((name) => [name, []])),
    };
  }

  /** What a field's argument `calls` really is, if the executor was not given all of it. */
  async givenTo(info: GraphQLResolveInfo, pacer: Pacer): Promise<unknown[] | undefined> {
    const value = info.fieldNodes[0]?.arguments?.find(({ name }) => name.value === 'calls')?.value;
    return value?.kind === Kind.VARIABLE
      ? this.lists.get(value.name.value)
      : value && coerceCallsSetAside(value, info, pacer);
  }
}
