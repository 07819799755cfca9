// Holds every field of the finished schema to the rules, whoever wrote its resolver and however the
// operation arrived.
import {
  defaultFieldResolver,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import { notForTokens, TOKEN_FIELDS } from '../auth/rights.js';
import { noteIfPlain } from './large-payloads/completion.js';
import { shortenIfList } from './large-payloads/long-lists.js';
import type { RequestContext } from './context.js';
import { measure } from '../requests/response-size.js';

type Field = GraphQLField<unknown, RequestContext>;
type Resolver = GraphQLFieldResolver<unknown, RequestContext>;

function guarded(type: string, name: string, resolve: Resolver = defaultFieldResolver): Resolver {
  const isForTokens = TOKEN_FIELDS.has(`${type}.${name}`);
  return (root, args, context, info) => {
    const { scope } = context;
    scope.checkOpen();
    if (scope.access.token && !isForTokens) {
      throw notForTokens(name);
    }
    return resolve(root, args, context, info);
  };
}

function guardSubscription(field: Field): void {
  const { resolve = defaultFieldResolver } = field;
  field.subscribe = guarded('Subscription', field.name, field.subscribe);
  field.resolve = (event, args, context, info) => {
    context.scope.noteEvent();
    return resolve(event, args, context, info);
  };
}

export function installGuards(schema: GraphQLSchema): GraphQLSchema {
  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  for (const type of types.filter((each): boolean => !isIntrospectionType(each))) {
    for (const field of Object.values<Field>(type.getFields())) {
      noteIfPlain(field);
      measure(field);
      shortenIfList(field);
      if (type === schema.getSubscriptionType()) {
        guardSubscription(field);
      } else if (type === schema.getQueryType() || type === schema.getMutationType()) {
        field.resolve = guarded(type.name, field.name, field.resolve);
      }
    }
  }
  return schema;
}
