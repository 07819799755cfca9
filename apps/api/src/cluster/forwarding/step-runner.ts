// Runs the root fields of one operation singly. Each is executed as an operation of its own, made of
// the very nodes of the client's document, so paths, locations and nulls come out as in the whole.
import {
  type ASTNode,
  execute,
  type FragmentDefinitionNode,
  getVariableValues,
  type GraphQLError,
  type GraphQLFormattedError,
  isNonNullType,
  Kind,
  locatedError,
  visit,
} from 'graphql';
import { fragmentsOf } from '../../graphql/collect-fields.js';
import type { RequestContext } from '../../graphql/context.js';
import type { ErrorFormatter } from '../../graphql/error-formatter.js';
import type { Operation } from '../../graphql/operation.js';
import { EXECUTION_OPTIONS } from '../../graphql/query-limits.js';
import type { Step } from './plan.js';

export interface Outcome {
  /** Null if the field failed and cannot be null, which ends the operation. */
  readonly data: Readonly<Record<string, unknown>> | null;
  readonly errors: readonly GraphQLFormattedError[];
  /** For a list of sandboxes, when each was made. */
  readonly createdAt?: readonly string[] | undefined;
  readonly ids?: readonly string[] | undefined;
}

export class StepRunner {
  private readonly variables: Readonly<Record<string, unknown>>;
  private readonly fragments: Record<string, FragmentDefinitionNode>;

  constructor(
    private readonly formatter: ErrorFormatter,
    private readonly context: RequestContext,
    private readonly operation: Operation,
  ) {
    const { document, payload } = operation;
    this.variables = context.callVariables.without(payload.variables);
    this.fragments = fragmentsOf(document);
  }

  get hasBadVariables(): boolean {
    const { schema, definition } = this.operation;
    const { variableDefinitions = [] } = definition;
    return (
      'errors' in getVariableValues(schema, variableDefinitions, this.variables, { maxErrors: 1 })
    );
  }

  async run({ nodes, rule }: Step): Promise<Outcome> {
    const { scope, callVariables } = this.context;
    const { schema, definition } = this.operation;
    const used = this.variablesIn(nodes);
    const alone = {
      ...definition,
      // Keep only the variables that this field uses, or all would be coerced for every field.
      variableDefinitions: (definition.variableDefinitions ?? []).filter(({ variable }) =>
        used.has(variable.name.value),
      ),
      selectionSet: { kind: Kind.SELECTION_SET, selections: nodes } as const,
    };

    // The lists of several nodes are merged, item by item.
    const largeValues = rule.kind === 'all' ? undefined : this.context.largeValues;
    const { data = null, errors = [] } = await execute({
      schema,
      document: { kind: Kind.DOCUMENT, definitions: [alone, ...Object.values(this.fragments)] },
      variableValues: this.variables,
      contextValue: { scope, largeValues, callVariables },
      options: EXECUTION_OPTIONS,
    });
    largeValues?.putInto(data);
    const listed = rule.kind === 'all' ? scope.listing.listed : undefined;
    return {
      data,
      errors: this.format(errors),
      createdAt: listed?.map((each) => each.createdAt),
      ids: listed?.map((each) => each.id),
    };
  }

  /** What the field would give if its resolver threw this. */
  fail({ key, name, nodes }: Step, error: unknown): Outcome {
    const { schema, definition } = this.operation;
    const type = schema.getRootType(definition.operation)?.getFields()[name]?.type;
    return {
      data: isNonNullType(type) ? null : { [key]: null },
      errors: this.format([locatedError(error, nodes, [key])]),
    };
  }

  private format(errors: readonly GraphQLError[]): GraphQLFormattedError[] {
    this.formatter.noteRequest(errors, this.context.scope);
    return errors.map((error) => this.formatter.format(error.toJSON(), error));
  }

  private variablesIn(nodes: readonly ASTNode[]): Set<string> {
    const names = new Set<string>();
    const reached = new Set(nodes);
    for (const node of reached) {
      visit(node, {
        Variable: ({ name }) => void names.add(name.value),
        FragmentSpread: ({ name }) => void reached.add(this.fragments[name.value] ?? node),
      });
    }
    return names;
  }
}
