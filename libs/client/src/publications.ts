import type { PageOptions } from './grading.js';
import type {
  Publication,
  PublishedStudent,
  StudentInput,
  StudentLink,
  SubmittedFile,
} from './types.generated.js';
import type { Abortable } from './values.js';
import type { Api } from './wire/api.js';

export interface PublishOptions extends Abortable {
  /** Publishing under the same name again keeps its students, links and attempts. Left out: the assignment's. */
  readonly name?: string;
  /** Added to those that it has. */
  readonly students: readonly StudentInput[];
  /** For each student. From 0, which closes it, to 1,000. Left out: as it was, or 1,000 at first. */
  readonly maxAttempts?: number;
}

export interface IssuedLink extends StudentLink {
  /** The page where the student submits, at the address that this client connects to. */
  readonly url: string;
}

/** Assignments that students submit to by their own links. Publications are named by their ids. Needs a key. */
export class Publications {
  /** @internal */
  constructor(private readonly api: Api) {}

  /** Makes a publication, or changes the one of that name. New students have no link until `issueLinks`. */
  publish(assignment: string, { signal, ...rest }: PublishOptions): Promise<Publication> {
    return this.api.ask(
      'publishAssignment',
      { ...rest, assignment },
      { signal, isRepeatable: true },
    );
  }

  get(id: string, { signal }: Abortable = {}): Promise<Publication> {
    return this.api.ask('publication', { id }, { signal });
  }

  /** Oldest first. With `name`, only the one of that name. */
  list({ signal, ...rest }: PageOptions & { readonly name?: string } = {}): Promise<Publication[]> {
    return this.api.ask('publications', rest, { signal });
  }

  /** In the order of their ids, each with their attempts. */
  async students(id: string, { signal, ...page }: PageOptions = {}): Promise<PublishedStudent[]> {
    const selection = { signal, only: ['students'], include: { students: page } };
    return (await this.api.ask('publication', { id }, selection)).students ?? [];
  }

  /** Any link that they had stops working. Keep what this gives, since the server cannot show it again. */
  async issueLinks(
    publication: string,
    students: readonly string[],
    { signal }: Abortable = {},
  ): Promise<IssuedLink[]> {
    const links = await this.api.ask(
      'issueStudentLinks',
      { publication, students },
      { signal, isRepeatable: true },
    );
    return links.map((link) => ({ ...link, url: `${this.api.link.url}/submit#${link.token}` }));
  }

  /** Their attempts are kept. */
  async withdrawLinks(
    publication: string,
    students: readonly string[],
    { signal }: Abortable = {},
  ): Promise<void> {
    await this.api.ask(
      'withdrawStudentLinks',
      { publication, students },
      { signal, isRepeatable: true },
    );
  }

  /** What a student sent in an attempt. To run the hidden tests too, give these to `grading.submit`. */
  async files(attempt: string, { signal }: Abortable = {}): Promise<SubmittedFile[]> {
    const selection = { signal, only: ['files'], include: { files: {} } };
    return [...((await this.api.ask('submission', { id: attempt }, selection)).files ?? [])];
  }

  /** With its links and every attempt. False if it did not exist. */
  delete(id: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deletePublication', { id }, { signal });
  }
}
