// A publication on a server, as the publishing commands read and change it.
import { badInput } from '#errors';
import { type Assignment, type ListedStudent, listOf, outlineOf, type PlainFile } from '#grading';
import { RemoteServer } from '../remote-server.js';
import type { PublicationFlags } from './flags.js';

/** Small enough for an answer even if every student has made the most attempts. */
const PAGE_SIZE = 100;

const FIND = `query ($name: String!) { publications(name: $name) { id assignment } }`;
const TESTS = `query ($id: ID!) { assignment(id: $id) { tests { name } } }`;
const STUDENTS = `query ($id: ID!, $after: String) {
  publication(id: $id) {
    students(first: ${PAGE_SIZE}, after: $after) { id name email link tokenHash attemptsUsed attempts { id submittedAt } }
  }
}`;
const PUBLISH = `mutation ($assignment: ID!, $name: String, $students: [StudentInput!]!, $maxAttempts: Int) {
  publishAssignment(assignment: $assignment, name: $name, students: $students, maxAttempts: $maxAttempts) { id maxAttempts }
}`;
const ISSUE = `mutation ($id: ID!, $students: [String!]!) { issueStudentLinks(publication: $id, students: $students) { token } }`;
const WITHDRAW = `mutation ($id: ID!, $students: [String!]!) { withdrawStudentLinks(publication: $id, students: $students) }`;
const DELETE = `mutation ($id: ID!) { deletePublication(id: $id) }`;
const FILES = `query ($id: ID!) { submission(id: $id) { files { path data { base64 } } } }`;

export interface PublishedStudent extends ListedStudent {
  readonly link: 'NONE' | 'ACTIVE' | 'WITHDRAWN';
  readonly tokenHash: string | null;
  readonly attemptsUsed: number;
  /** Oldest first. */
  readonly attempts: readonly { readonly id: string; readonly submittedAt: string }[];
}

export class Publication {
  private constructor(
    private readonly server: RemoteServer,
    private readonly id: string,
    readonly name: string,
    /** The id of the version that students meet. */
    readonly assignment: string,
    private readonly signal: AbortSignal,
  ) {}

  /** The one that --name names, or else the assignment's own. */
  static async find(
    flags: PublicationFlags,
    assignment: Assignment,
    signal: AbortSignal,
  ): Promise<Publication | undefined> {
    const server = new RemoteServer(flags.server);
    const name = flags.name ?? assignment.name;
    const [found] = await server.ask<{ id: string; assignment: string }[]>(FIND, { name }, signal);
    const publication = found && new Publication(server, found.id, name, found.assignment, signal);
    if (flags.name === undefined) {
      await publication?.checkIsOf(assignment);
    }
    return publication;
  }

  static async get(
    flags: PublicationFlags,
    assignment: Assignment,
    signal: AbortSignal,
  ): Promise<Publication> {
    const found = await Publication.find(flags, assignment, signal);
    if (!found) {
      const server = new RemoteServer(flags.server);
      const all = await server.ask<{ name: string }[]>('{ publications { name } }', {}, signal);
      const names = all.map((each) => JSON.stringify(each.name)).join(', ');
      const advice = names ? `Choose with --name among ${names}.` : 'Use "callbox publish" first.';
      throw badInput(
        `Nothing is published as ${JSON.stringify(flags.name ?? assignment.name)} with this key. ${advice}`,
      );
    }
    return found;
  }

  static async publish(
    server: RemoteServer,
    given: {
      assignment: string;
      name: string;
      students: readonly ListedStudent[];
      maxAttempts: number | undefined;
    },
    signal: AbortSignal,
  ): Promise<{ publication: Publication; maxAttempts: number }> {
    const { id, maxAttempts } = await server.ask<{ id: string; maxAttempts: number }>(
      PUBLISH,
      given,
      signal,
    );
    const publication = new Publication(server, id, given.name, given.assignment, signal);
    return { publication, maxAttempts };
  }

  async students(): Promise<PublishedStudent[]> {
    const all: PublishedStudent[] = [];
    for (;;) {
      const { students } = await this.ask<{ students: PublishedStudent[] }>(STUDENTS, {
        after: all.at(-1)?.id,
      });
      all.push(...students);
      if (students.length < PAGE_SIZE) {
        return all;
      }
    }
  }

  /** Gives the new tokens. */
  async issue(students: readonly string[]): Promise<string[]> {
    return (await this.ask<{ token: string }[]>(ISSUE, { students })).map(({ token }) => token);
  }

  async withdraw(students: readonly string[]): Promise<void> {
    await this.ask(WITHDRAW, { students });
  }

  async delete(): Promise<void> {
    await this.ask(DELETE, {});
  }

  async filesOf(attempt: string): Promise<PlainFile[]> {
    const { files } = await this.ask<{ files: { path: string; data: { base64: string } }[] }>(
      FILES,
      { id: attempt },
    );
    return files.map(({ path, data }) => ({ path, data: Buffer.from(data.base64, 'base64') }));
  }

  /** Two assignments may share a name, as when one began as a copy of the other. Then they share no test. */
  private async checkIsOf(assignment: Assignment): Promise<void> {
    const { tests } = await this.ask<{ tests: { name: string }[] }>(TESTS, { id: this.assignment });
    const published = tests.map(({ name }) => name);
    if (!outlineOf(assignment).tests.some(({ name }) => published.includes(name))) {
      const name = JSON.stringify(this.name);
      throw badInput(
        `What is published as ${name} seems to be another assignment, so nothing was changed. Its tests are ${listOf(published)}. Give this one a "name" of its own, or add --name ${name} if it is the same.`,
      );
    }
  }

  private ask<Value>(query: string, variables: object): Promise<Value> {
    return this.server.ask(query, { id: this.id, ...variables }, this.signal);
  }
}
