// The least that Nest, Apollo and Fastify can be, and a plain server with none of them that only
// runs `true`, as a process that prints their addresses.
import 'reflect-metadata';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { FastifyAdapter } from '@nestjs/platform-fastify';

/** One byte to another process, and back. */
function exchangeWith(program: string, ...args: string[]): () => Promise<number> {
  const { stdin, stdout } = spawn(program, args);
  return async () => {
    stdin.write('x');
    await once(stdout, 'data');
    return 0;
  };
}

// The least that any call could cost, any command, and any child. The arguments are bare-run.c and
// bare-steps.c, compiled.
const echo = exchangeWith('sh', '-c', 'cat | cat');
const runTrue = exchangeWith(process.argv[2] ?? '');
const step = exchangeWith(process.argv[3] ?? '');

const access = (): Promise<object> => echo().then(() => ({ state: 'RETURNED', errno: null }));
const createSandbox = (): object => ({ id: '1' });

const SCHEMA = `
  type Query { nothing: Int }
  type Mutation {
    access(sandbox: ID, path: String!, mode: [Mode!]!): Result!
    createSandbox(input: SandboxInput): Sandbox!
    destroySandbox(id: ID!): Boolean
    runTrue: Int
    step: Int
  }
  input SandboxInput { image: String }
  type Sandbox { id: ID! }
  type Result { state: State!, errno: String }
  enum Mode { F_OK }
  enum State { RETURNED }`;

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloDriverConfig>({
      driver: ApolloDriver,
      typeDefs: SCHEMA,
      resolvers: { Mutation: { access, createSandbox, runTrue, step } },
    }),
  ],
})
class BareModule {}

const app = await NestFactory.create(BareModule, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');

const plain = createServer((request, response) => {
  request.resume();
  void runTrue().then(() => response.end('{}'));
});
await once(plain.listen(0, '127.0.0.1'), 'listening');
const { port } = plain.address() as AddressInfo;
console.log(`${await app.getUrl()}/graphql http://127.0.0.1:${port}`);
