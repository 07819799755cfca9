// Most of what a batch or a snapshot costs is the executor's work for each field. This plugin takes the
// two things that grow with the data out of its hands: lists of calls going in, and long lists coming
// out. Both give what the executor would, and leave every error and every unusual case to it.
import type { ApolloServerPlugin } from '@apollo/server';
import type { RequestContext } from '../context.js';

export const largePayloadsPlugin: ApolloServerPlugin<RequestContext> = {
  requestDidStart: () =>
    Promise.resolve({
      executionDidStart({ schema, operation, request, contextValue: { callVariables } }) {
        if (callVariables && request.variables) {
          request.variables = callVariables.take(schema, operation, request.variables);
        }
        return Promise.resolve();
      },
      willSendResponse({ response: { body }, contextValue: { longLists } }) {
        if (longLists && body.kind === 'single') {
          body.singleResult = longLists.putIn(body.singleResult);
        }
        return Promise.resolve();
      },
    }),
};
