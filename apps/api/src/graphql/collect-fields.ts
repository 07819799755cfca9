// The specification's CollectFields, which the graphql package does not export.
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getDirectiveValues,
  GraphQLIncludeDirective,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';

export type OperationInfo = Pick<GraphQLResolveInfo, 'fragments' | 'variableValues'>;

export function fragmentsOf({ definitions }: DocumentNode): Record<string, FragmentDefinitionNode> {
  const fragments = Object.create(null) as Record<string, FragmentDefinitionNode>;
  for (const node of definitions) {
    if (node.kind === Kind.FRAGMENT_DEFINITION) {
      fragments[node.name.value] = node;
    }
  }
  return fragments;
}

function isIncluded(node: SelectionNode, { variableValues }: OperationInfo): boolean {
  return (
    !node.directives?.length ||
    (getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if !== true &&
      getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if !== false)
  );
}

/** The fields selected below `parents`, by their keys in the response. `applies` is asked of each fragment's type. */
export function collectFields(
  parents: readonly { readonly selectionSet?: SelectionSetNode | undefined }[],
  operation: OperationInfo,
  applies: (typeName: string) => boolean = () => true,
): Map<string, FieldNode[]> {
  const fields = new Map<string, FieldNode[]>();
  const visited = new Set<object>();

  const visit = (set: SelectionSetNode | undefined): void => {
    for (const node of set?.selections.filter((each) => isIncluded(each, operation)) ?? []) {
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        fields.set(key, [...(fields.get(key) ?? []), node]);
        continue;
      }
      const fragment =
        node.kind === Kind.INLINE_FRAGMENT ? node : operation.fragments[node.name.value];
      const condition = fragment?.typeCondition?.name.value;
      if (fragment && !visited.has(fragment) && (!condition || applies(condition))) {
        visited.add(fragment);
        visit(fragment.selectionSet);
      }
    }
  };
  parents.forEach(({ selectionSet }) => visit(selectionSet));
  return fields;
}
