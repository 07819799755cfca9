// Responses that Apollo is handed, and does not make itself.
import { type GraphQLResponse, HeaderMap } from '@apollo/server';
import type { FormattedExecutionResult } from 'graphql';
import { jsonText } from '../json/write-json.js';

export function stringifyResult(result: FormattedExecutionResult): string {
  return `${jsonText(result)}\n`;
}

export function responseOf(singleResult: FormattedExecutionResult, status = 200): GraphQLResponse {
  return { http: { status, headers: new HeaderMap() }, body: { kind: 'single', singleResult } };
}
