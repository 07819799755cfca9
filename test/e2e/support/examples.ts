import { readFileSync } from 'node:fs';
import { gql } from './client.js';

/** Sends examples/NAME.graphql as it stands, and gives its data. */
export function runExample(name) {
  return gql(readFileSync(`examples/${name}.graphql`, 'utf8'));
}
