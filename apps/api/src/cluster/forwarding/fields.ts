// Which sandbox each root field is about, and so which node must run it. Below the root, every field
// belongs to the same node as its parent.
import { getNamedType, type GraphQLField, type GraphQLSchema } from 'graphql';

export type Rule =
  /** The argument is the id of a sandbox, or begins with one. */
  | { readonly kind: 'named'; readonly argument: string; readonly becomesCurrent: boolean }
  /** It makes a sandbox. */
  | { readonly kind: 'new' }
  /** Each node has a part of the list. The argument is the id that the list goes on from. */
  | { readonly kind: 'all'; readonly argument: string }
  /** Any node can run it. */
  | { readonly kind: 'any' };

export type RootField = GraphQLField<unknown, unknown>;

export const ANY: Rule = { kind: 'any' };

function named(argument: string, becomesCurrent = false): Rule {
  return { kind: 'named', argument, becomesCurrent };
}

/** Rules for the root fields that have no `sandbox` or `command` argument to route by. */
const RULES = new Map<string, Rule>([
  ['sandbox', named('id')],
  ['sandboxes', { kind: 'all', argument: 'after' }],
  ['createSandbox', { kind: 'new' }],
  ['extendSandbox', named('id', true)],
  ['startSandbox', named('id', true)],
  ['stopSandbox', named('id')],
  ['destroySandbox', named('id')],
  ['deletePreview', named('id')],
]);

function ruleOf({ name, args }: RootField): Rule {
  const ids = args.filter(({ type }) => getNamedType(type).name === 'ID').map((each) => each.name);
  if (ids.includes('sandbox')) {
    return named('sandbox', true);
  }
  return ids.includes('command') ? named('command') : (RULES.get(name) ?? ANY);
}

/** By the field's name. No two root types share one. */
export function rulesOf(schema: GraphQLSchema): ReadonlyMap<string, Rule> {
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const fields = roots.flatMap((root) => Object.values<RootField>(root?.getFields() ?? {}));
  return new Map(fields.map((field) => [field.name, ruleOf(field)]));
}
