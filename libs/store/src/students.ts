// The students of a publication, and the tokens in their links. A token is "cbxs_" and 192 random bits. As with
// a key, only its SHA-256 is kept, so it can be replaced but never shown again.
import { randomBytes } from 'node:crypto';
import { CallboxError } from '#errors';
import { changeStorage } from './blobs.js';
import { hashKey } from './keys.js';
import { Publications } from './publications.js';
import type { Page } from './records.js';
import type { Database, LinkState } from './tables.js';
import { ADMINISTRATOR } from './tenants.js';

const TOKEN = /^cbxs_[0-9a-f]{48}$/;

export interface StudentRecord {
  /** Unique over all publications. */
  readonly id: string;
  readonly rosterId: string;
  readonly name: string | null;
  readonly email: string | null;
  readonly link: LinkState;
  readonly tokenHash: string | null;
}

/** Whom a token belongs to, and what is published to them now. */
export interface Enrollment extends Pick<StudentRecord, 'id' | 'rosterId' | 'name'> {
  readonly tokenHash: string;
  readonly tenant: string;
  readonly assignment: string;
  readonly maxAttempts: number;
}

export interface IssuedLink {
  /** The student's id on the roster. */
  readonly student: string;
  readonly token: string;
}

export function isStudentToken(text: string): boolean {
  return TOKEN.test(text);
}

export class Students {
  constructor(private readonly database: Database) {}

  /** In the order of their ids on the roster. `publication` is one that the caller has already been given. */
  list(publication: string, { first, after }: Page): Promise<StudentRecord[]> {
    return this.database
      .selectFrom('students')
      .select(['id', 'roster_id as rosterId', 'name', 'email', 'link', 'token_sha256 as tokenHash'])
      .where('publication', '=', publication)
      .where('roster_id', '>', after)
      .orderBy('roster_id')
      .limit(first)
      .execute();
  }

  /** A tenant whose keys have all been revoked is shut out, and so are its students. */
  withTokenHash(tokenHash: string): Promise<Enrollment | undefined> {
    return this.database
      .selectFrom('students')
      .innerJoin('publications', 'publications.id', 'students.publication')
      .select([
        'students.id',
        'roster_id as rosterId',
        'students.name',
        'token_sha256 as tokenHash',
      ])
      .select(['tenant', 'assignment', 'max_attempts as maxAttempts'])
      .where('token_sha256', '=', tokenHash)
      .$narrowType<{ tokenHash: string }>()
      .where((row) =>
        row.or([
          row('tenant', '=', ADMINISTRATOR),
          row.exists(
            row
              .selectFrom('keys')
              .select('keys.id')
              .whereRef('keys.tenant', '=', 'publications.tenant')
              .where('revoked_at', 'is', null),
          ),
        ]),
      )
      .executeTakeFirst();
  }

  /** Any earlier link of theirs stops working. This is the only time that the tokens are known. */
  async issueLinks(
    tenant: string,
    publication: string,
    rosterIds: readonly string[],
  ): Promise<IssuedLink[]> {
    const links = [...new Set(rosterIds)].map((student) => ({
      student,
      token: `cbxs_${randomBytes(24).toString('hex')}`,
    }));
    await this.setTokens(
      tenant,
      publication,
      new Map(links.map(({ student, token }) => [student, token])),
    );
    return links;
  }

  /** Their attempts are kept. */
  withdrawLinks(tenant: string, publication: string, rosterIds: readonly string[]): Promise<void> {
    return this.setTokens(tenant, publication, new Map(rosterIds.map((id) => [id, null])));
  }

  /** Changes all of them or none. */
  private setTokens(
    tenant: string,
    publication: string,
    tokens: ReadonlyMap<string, string | null>,
  ): Promise<void> {
    return changeStorage(this.database, tenant, async (transaction) => {
      await new Publications(transaction).get(tenant, publication);
      for (const [rosterId, token] of tokens) {
        const { numUpdatedRows } = await transaction
          .updateTable('students')
          .set({ link: token ? 'active' : 'withdrawn', token_sha256: token && hashKey(token) })
          .where('publication', '=', publication)
          .where('roster_id', '=', rosterId)
          .executeTakeFirstOrThrow();
        if (numUpdatedRows === 0n) {
          throw new CallboxError(
            'NOT_FOUND',
            `This publication has no student ${JSON.stringify(rosterId.slice(0, 100))}, so no link was changed.`,
          );
        }
      }
    });
  }
}
