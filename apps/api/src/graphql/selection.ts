// Reads what a client has selected below a field, before the field is resolved, so that a call
// observes only what is asked for. Type conditions are ignored: at worst, a little more is observed.
import type { FieldNode, GraphQLResolveInfo } from 'graphql';
import { type Detail, type Observation, scopeOf, type SnapshotArgs } from '#sandbox';
import { collectFields, type OperationInfo } from './collect-fields.js';
import { literalValue } from './scalars.js';

export class Selection {
  private children: FieldNode[] | undefined;

  /** Several nodes select one field when it is written more than once, or under aliases. */
  constructor(
    private readonly nodes: readonly FieldNode[],
    private readonly operation: OperationInfo,
  ) {}

  static of(info: GraphQLResolveInfo): Selection {
    return new Selection(info.fieldNodes, info);
  }

  child(name: string): Selection {
    this.children ??= [...collectFields(this.nodes, this.operation).values()].flat();
    return new Selection(
      this.children.filter((node) => node.name.value === name),
      this.operation,
    );
  }

  has(name: string): boolean {
    return this.child(name).nodes.length > 0;
  }

  /** For a selection of Entry. */
  detail(): Detail {
    return {
      target: this.has('target') || this.has('targetBase64'),
      sha256: this.has('sha256'),
      content: this.has('content'),
    };
  }

  /** For a selection of CallResult or BatchResult. */
  observation(): Observation {
    const changes = this.child('changes');
    return {
      changes: this.has('changes')
        ? { before: changes.child('before').detail(), after: changes.child('after').detail() }
        : undefined,
      snapshots: this.child('snapshot').snapshots(),
      explanation: this.has('explanation'),
    };
  }

  /** One for each tree, with all the detail that any selection of it wants. */
  private snapshots(): Observation['snapshots'] {
    const groups = new Map<string, { scope: ReturnType<typeof scopeOf>; nodes: FieldNode[] }>();
    for (const node of this.nodes) {
      const values = (node.arguments ?? []).map(({ name, value }) => [
        name.value,
        literalValue(value, this.operation.variableValues),
      ]);
      const scope = scopeOf(Object.fromEntries(values) as SnapshotArgs);
      const key = JSON.stringify(scope);
      groups.set(key, { scope, nodes: [...(groups.get(key)?.nodes ?? []), node] });
    }
    return [...groups.values()].map(({ scope, nodes }) => ({
      ...scope,
      ...new Selection(nodes, this.operation).child('entries').detail(),
    }));
  }
}
