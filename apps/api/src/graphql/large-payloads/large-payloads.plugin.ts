// Most of what a batch or a snapshot costs is the executor's work for each field. This plugin takes the
// two things that grow with the data out of its hands: lists of calls going in, and long lists and texts
// coming out. Both give what the executor would.
import type { ApolloServerPlugin } from '@apollo/server';
import type { RequestContext } from '../context.js';

export const largePayloadsPlugin: ApolloServerPlugin<RequestContext> = {
  requestDidStart: () =>
    Promise.resolve({
      executionDidStart({ request, contextValue }) {
        request.variables = contextValue.callVariables.without(request.variables);
        return Promise.resolve();
      },
      willSendResponse({ response: { body }, contextValue: { scope, largeValues } }) {
        if (body.kind === 'single') {
          const { errors, data } = body.singleResult;
          largeValues?.putInto(data);
          // Apollo can only give a response as one string.
          if (data && scope.size.isLarge) {
            scope.largeResult = { errors, data };
            body.singleResult = { data: null };
          }
        }
        return Promise.resolve();
      },
    }),
};
