/**
 * Jest loads every module anew for each test file, and `graphql` with our schema takes most of a
 * second. This environment is outside that, so a worker does it once, and hands it to the files.
 */
import { readFileSync } from 'node:fs';
import { buildSchema } from 'graphql';
import { TestEnvironment } from 'jest-environment-node';

const schema = buildSchema(readFileSync('schema.graphql', 'utf8'), {
  assumeValid: true,
  noLocation: true,
});

export default class EndToEndEnvironment extends TestEnvironment {
  override async setup(): Promise<void> {
    await super.setup();
    this.global.SCHEMA = schema;
  }
}
