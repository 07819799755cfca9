// What is open to whom. Whatever is not listed here takes a key, and is refused to a token, so a new
// field or route is closed until somebody decides otherwise.
import { CallboxError } from '#errors';
import { CALLS } from '#syscalls';

/** The root fields that a token may use. Each acts inside one sandbox. */
export const TOKEN_FIELDS: ReadonlySet<string> = new Set([
  'Query.sandbox',
  ...[...CALLS.keys()].map((name) => `Mutation.${name}`),
  'Mutation.batch',
  'Mutation.awaitCall',
  'Mutation.createProcess',
  'Mutation.inspect',
  'Mutation.startSandbox',
  'Mutation.writeFiles',
  'Mutation.removeFile',
  'Mutation.renameFile',
  'Mutation.awaitPort',
  'Mutation.runCommand',
  'Mutation.startCommand',
  'Mutation.sendInput',
  'Mutation.signalCommand',
  'Mutation.stepCommand',
  'Mutation.awaitStep',
  'Mutation.resizeTerminal',
  'Mutation.awaitCommand',
  'Mutation.createPreview',
  'Mutation.deletePreview',
  'Subscription.sandboxEnded',
  'Subscription.fileChanges',
  'Subscription.callFinished',
  'Subscription.commandOutput',
]);

export type Audience = 'anyone' | 'keys and tokens' | 'keys' | 'the operator' | 'students';

const ROUTES = new Map<unknown, Audience>([
  ['/', 'anyone'],
  ['/console/:name', 'anyone'],
  ['/healthz', 'anyone'],
  ['/readyz', 'anyone'],
  ['/graphiql/:name', 'anyone'],
  ['/graphql', 'keys and tokens'],
  ['/sandboxes/:id/file', 'keys and tokens'],
  ['/sandboxes/:id/archive', 'keys and tokens'],
  ['/metrics', 'the operator'],
  ['/submit', 'anyone'],
  ['/submit/:name', 'anyone'],
  ['/student', 'students'],
  ['/student/attempts', 'students'],
  ['/student/attempts/:id', 'students'],
  ['/student/attempts/:id/feedback', 'students'],
]);

export function audienceOf(route: string | undefined): Audience {
  return ROUTES.get(route) ?? 'keys';
}

export function notForTokens(what: string): CallboxError {
  return new CallboxError(
    'FORBIDDEN',
    `A token works only inside its own sandbox, so it cannot use ${what}. Do that with a key.`,
  );
}
