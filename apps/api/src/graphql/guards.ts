// Holds every field of the finished schema to the rules, whoever wrote its resolver and however the
// operation arrived.
import {
  defaultFieldResolver,
  getNullableType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  isIntrospectionType,
  isListType,
  isObjectType,
} from 'graphql';
import { notForTokens, TOKEN_FIELDS } from '../auth/rights.js';
import { noteIfPlain } from './large-payloads/completion.js';
import { measure } from './large-payloads/measure.js';
import type { RequestContext } from './context.js';
import { answerIfStopped } from '../persistence/stopped-fields.js';

type Field = GraphQLField<unknown, RequestContext>;
type Resolver = GraphQLFieldResolver<unknown, RequestContext>;

/** For `pace`. Any field with arguments may be given the request's largest variable. */
const FIELD_COST = 512;
const COST_PER_INPUT_BYTE = 1 / 16;

function paced(resolve: Resolver = defaultFieldResolver): Resolver {
  return (parent, args, context, info) => {
    const { pacer, inputBytes } = context.scope;
    const pause = pacer.before(FIELD_COST + inputBytes * COST_PER_INPUT_BYTE);
    const run = (): unknown => resolve(parent, args, context, info);
    return pause ? pause.then(run) : run();
  };
}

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
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    const isIntrospection: boolean = isIntrospectionType(type);
    for (const field of Object.values<Field>(type.getFields())) {
      // Of introspection only the lists are large.
      if (isIntrospection && !isListType(getNullableType(field.type))) {
        continue;
      }
      if (type.name === 'Sandbox') {
        answerIfStopped(field);
      }
      noteIfPlain(field);
      measure(field);
      if (type === schema.getSubscriptionType()) {
        guardSubscription(field);
        continue;
      }
      if (type === schema.getQueryType() || type === schema.getMutationType()) {
        field.resolve = guarded(type.name, field.name, field.resolve);
      }
      if (field.args.length > 0 && !isIntrospection) {
        field.resolve = paced(field.resolve);
      }
    }
  }
  return schema;
}
