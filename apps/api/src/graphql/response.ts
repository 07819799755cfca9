// Responses that Apollo is handed, and does not make itself.
import { type GraphQLResponse, HeaderMap } from '@apollo/server';
import type { FormattedExecutionResult } from 'graphql';

/** A result that is JSON already. It rides through Apollo as text, and is never parsed. */
export function writtenResult(text: string): FormattedExecutionResult {
  return { extensions: { written: text } };
}

export function stringifyResult(result: FormattedExecutionResult): string {
  return (result.extensions?.written as string | undefined) ?? `${JSON.stringify(result)}\n`;
}

export function responseOf(singleResult: FormattedExecutionResult, status = 200): GraphQLResponse {
  return { http: { status, headers: new HeaderMap() }, body: { kind: 'single', singleResult } };
}
