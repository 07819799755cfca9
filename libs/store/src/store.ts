import { join } from 'node:path';
import { Kysely } from 'kysely';
import { CallboxError, messageOf } from '#errors';
import { Assignments } from './assignments.js';
import { readBlob } from './blobs.js';
import { Checkpoints } from './checkpoints.js';
import { Claims } from './claims.js';
import { Keys } from './keys.js';
import { migrate } from './migrations/index.js';
import { accessRevision } from './revision.js';
import { openSqlite } from './sqlite.js';
import { Submissions } from './submissions.js';
import type { BlobKind, Database, Tables } from './tables.js';
import { Tenants } from './tenants.js';

const FILE_NAME = 'callbox.db';

/** Everything that outlives a server. Any number of processes may have it open. */
export class Store {
  readonly keys: Keys;
  readonly tenants: Tenants;
  readonly assignments: Assignments;
  readonly submissions: Submissions;
  readonly claims: Claims;
  readonly checkpoints: Checkpoints;

  /** Makes the database, or brings it up to this version. */
  static async open(dataDir: string): Promise<Store> {
    const path = join(dataDir, FILE_NAME);
    let database: Database | undefined;
    try {
      database = new Kysely<Tables>({ dialect: await openSqlite(path) });
      await migrate(database);
      return new Store(database);
    } catch (error) {
      await database?.destroy();
      throw new CallboxError(
        'UNAVAILABLE',
        `The database ${path} cannot be used: ${messageOf(error)}. Use the callbox that wrote it, restore a backup, or change CALLBOX_DATA_DIR.`,
      );
    }
  }

  private constructor(private readonly database: Database) {
    this.keys = new Keys(database);
    this.tenants = new Tenants(database);
    this.assignments = new Assignments(database);
    this.submissions = new Submissions(database);
    this.claims = new Claims(database);
    this.checkpoints = new Checkpoints(database);
  }

  /** `owner` is the id of a record that the caller has already been given. */
  readBlob(owner: string, kind: BlobKind): Promise<Buffer | undefined> {
    return readBlob(this.database, owner, kind);
  }

  /** Grows with every change to keys or quotas. */
  accessRevision(): Promise<number> {
    return accessRevision(this.database);
  }

  close(): Promise<void> {
    return this.database.destroy();
  }
}
