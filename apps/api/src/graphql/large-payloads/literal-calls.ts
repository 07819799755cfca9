// Validating or coercing a Call goes through all of its fields, one for each call of the catalog, and
// graphql cannot pause in either. So in a long query the calls of each batch are set aside before it is
// validated, and are then validated and coerced here, a part at a time.
import {
  assertInputObjectType,
  type DocumentNode,
  type FieldNode,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  Kind,
  type ListValueNode,
  type OperationDefinitionNode,
  OperationTypeNode,
  UniqueInputFieldNamesRule,
  validate,
  valueFromAST,
  type ValueNode,
  ValuesOfCorrectTypeRule,
  visit,
} from 'graphql';
import type { Pacer } from '#async';
import { badInput } from '#errors';
import { checkCount, MAX_BATCH_CALLS } from '#sandbox';
import { checkLongLiterals } from '../long-names.js';

const LONGEST_PATH = 200;
const PART_CALLS = 200;
/** For `pace`. */
const PART_COST = 128 << 10;

interface Batch {
  readonly field: FieldNode;
  readonly list: ListValueNode;
  readonly calls: readonly ValueNode[];
}

const batchesOf = new WeakMap<DocumentNode, readonly Batch[]>();
const callsOf = new WeakMap<ValueNode, readonly ValueNode[]>();

/** Where in the value each variable stands, as in ".write.data$text". Empty if it has none. */
function variablesIn(node: ValueNode, path = ''): string {
  // No type has so long a path, so the call will be refused.
  if (path.length > LONGEST_PATH) {
    return '';
  }
  switch (node.kind) {
    case Kind.VARIABLE:
      return `${path}$${node.name.value}`;
    case Kind.LIST:
      return node.values.map((item) => variablesIn(item, `${path}[]`)).join('');
    case Kind.OBJECT:
      return node.fields
        .map(({ name, value }) => variablesIn(value, `${path}.${name.value}`))
        .join('');
    default:
      return '';
  }
}

/** Leaves in each list one call for each way of using variables, so that graphql still checks those. */
export function setCallsAside(document: DocumentNode): void {
  const byKey = new Map<string, Batch | undefined>();
  visit(document, {
    Argument: () => false,
    Field(field) {
      const list = field.arguments?.find(({ name }) => name.value === 'calls')?.value;
      if (field.name.value === 'batch' && list?.kind === Kind.LIST) {
        // Fields under one key must have the same arguments, which graphql must see whole to compare.
        const key = (field.alias ?? field.name).value;
        byKey.set(key, byKey.has(key) ? undefined : { field, list, calls: list.values });
      }
    },
  });

  const batches = [...byKey.values()].filter((batch) => batch !== undefined);
  batchesOf.set(document, batches);
  for (const { list, calls } of batches) {
    const samples = new Map(calls.map((call) => [variablesIn(call), call]));
    samples.delete('');
    callsOf.set(list, calls);
    Object.assign(list, { values: [...samples.values()] });
  }
}

/** Throws for a list that is too long, or that has a bad call. */
export async function validateCallsSetAside(
  schema: GraphQLSchema,
  document: DocumentNode,
  pacer: Pacer,
): Promise<void> {
  for (const { field, list, calls } of batchesOf.get(document) ?? []) {
    checkCount('calls', calls, MAX_BATCH_CALLS);
    for (let at = 0; at < calls.length; at += PART_CALLS) {
      await pacer.before(PART_COST);
      const value = { ...list, values: calls.slice(at, at + PART_CALLS) };
      const argument = {
        kind: Kind.ARGUMENT,
        name: { kind: Kind.NAME, value: 'calls' },
        value,
      } as const;
      const selections = [{ kind: Kind.FIELD, name: field.name, arguments: [argument] } as const];
      const part: OperationDefinitionNode = {
        ...{ kind: Kind.OPERATION_DEFINITION, operation: OperationTypeNode.MUTATION },
        selectionSet: { kind: Kind.SELECTION_SET, selections },
      };
      const alone: DocumentNode = { kind: Kind.DOCUMENT, definitions: [part] };
      checkLongLiterals(schema, alone);
      const [error] = validate(
        schema,
        alone,
        [ValuesOfCorrectTypeRule, UniqueInputFieldNamesRule],
        { maxErrors: 1 },
      );
      if (error) {
        throw badInput(error.message);
      }
    }
  }
}

/** Undefined if the list's calls were not set aside. */
export async function coerceCallsSetAside(
  list: ValueNode,
  { schema, variableValues }: GraphQLResolveInfo,
  pacer: Pacer,
): Promise<unknown[] | undefined> {
  const type = assertInputObjectType(schema.getType('Call'));
  const coerced: unknown[] = [];
  for (const [index, call] of callsOf.get(list)?.entries() ?? []) {
    if (index % PART_CALLS === 0) {
      await pacer.before(PART_COST);
    }
    coerced.push(valueFromAST(call, type, variableValues) ?? refuse(index));
  }
  return callsOf.has(list) ? coerced : undefined;
}

function refuse(index: number): never {
  throw badInput(`calls[${index}] has a value that is missing or not valid.`);
}
