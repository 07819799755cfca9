import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { CallboxError } from '#errors';

const LONGEST_MESSAGE = 2000;

export function ourFault(request: string | undefined): CallboxError {
  return new CallboxError('INTERNAL_SERVER_ERROR', 'The server failed. Its log has the details.', {
    request,
  });
}

/** GraphQL quotes a bad value in the middle of its message, however large that is. */
function shorten(message: string): string {
  const half = LONGEST_MESSAGE / 2;
  return message.length > LONGEST_MESSAGE
    ? `${message.slice(0, half)}...${message.slice(-half)}`
    : message;
}

export function toGraphQL({ message, code, details }: CallboxError): GraphQLFormattedError {
  return { message: shorten(message), extensions: { ...details, code } };
}

/** An error that is already formatted, perhaps by another node. */
export class ForwardedError extends GraphQLError {
  constructor(readonly formatted: GraphQLFormattedError) {
    super(formatted.message);
  }
}
