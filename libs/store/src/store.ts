import { agreeOnKey } from './administrator.js';
import { Assignments } from './assignments.js';
import { Attempts } from './attempts.js';
import { Backlog } from './backlog.js';
import { openFiles, readBlob } from './blobs.js';
import { Checkpoints } from './checkpoints.js';
import { Claims } from './claims.js';
import type { Content } from './content.js';
import { isPostgres } from './dialects.js';
import { diskOf } from './disk.js';
import { identityOf } from './identity.js';
import { Images } from './images.js';
import { Keys } from './keys.js';
import { Nodes } from './nodes.js';
import { openFile, openTemporary, openUrl, sqlitePath, type StoreSettings } from './open.js';
import type { StoreLog } from './postgres.js';
import { Publications } from './publications.js';
import { accessRevision } from './revision.js';
import { Students } from './students.js';
import { SandboxRecords } from './sandboxes.js';
import { readSealingKeys } from './sealing-keys.js';
import { Submissions } from './submissions.js';
import type { BlobKind, Database } from './tables.js';
import { Tenants } from './tenants.js';
import { TenantTotals } from './totals.js';

/** Everything that outlives a server. Any number of processes may have it open. */
export class Store {
  readonly keys: Keys;
  readonly tenants: Tenants;
  readonly assignments: Assignments;
  readonly submissions: Submissions;
  readonly publications: Publications;
  readonly students: Students;
  readonly attempts: Attempts;
  readonly claims: Claims;
  readonly backlog: Backlog;
  readonly checkpoints: Checkpoints;
  readonly images: Images;
  readonly nodes: Nodes;
  readonly sandboxes: SandboxRecords;
  readonly totals: TenantTotals;

  /** Makes the database, or brings it up to this version. */
  static async open(settings: StoreSettings, log?: StoreLog): Promise<Store> {
    const { dataDir, databaseUrl, isTemporary } = settings;
    if (isTemporary) {
      return new Store(await openTemporary(dataDir));
    }
    return new Store(
      await (databaseUrl === undefined ? openFile(sqlitePath(dataDir)) : openUrl(databaseUrl, log)),
    );
  }

  private constructor(private readonly database: Database) {
    this.keys = new Keys(database);
    this.tenants = new Tenants(database);
    this.assignments = new Assignments(database);
    this.submissions = new Submissions(database);
    this.publications = new Publications(database);
    this.students = new Students(database);
    this.attempts = new Attempts(database);
    this.claims = new Claims(database);
    this.backlog = new Backlog(database);
    this.checkpoints = new Checkpoints(database);
    this.images = new Images(database, this.checkpoints);
    this.nodes = new Nodes(database);
    this.sandboxes = new SandboxRecords(database);
    this.totals = new TenantTotals(database);
  }

  /** `owner` is the id of a record that the caller has already been given. */
  readBlob(owner: string, kind: Exclude<BlobKind, 'files'>): Promise<Buffer | undefined> {
    return readBlob(this.database, owner, kind);
  }

  /** The packed files of an assignment or a submission, with the same rule for `owner`. */
  openFiles(owner: string): Promise<Content | undefined> {
    return openFiles(this.database, owner);
  }

  /** Whether its disk has no room for what tenants send. It does not wait for the database. */
  isDiskFull(): boolean {
    return diskOf(this.database).isFull();
  }

  /** Whether other servers may have it too, and would all fail together. */
  get isShared(): boolean {
    return isPostgres(this.database);
  }

  /** Grows with every change to keys or quotas. */
  accessRevision(): Promise<number> {
    return accessRevision(this.database);
  }

  /** The one that the database has, which is `proposed` if it had none. */
  administratorKey(proposed: string): Promise<string> {
    return agreeOnKey(this.database, proposed);
  }

  /** For a database that several nodes share. One machine keeps its key outside the database. */
  sealingKeys(): Promise<string[]> {
    return readSealingKeys(this.database);
  }

  /** The same for all who have this database open, by whatever address, and for no other. */
  identity(): Promise<string> {
    return identityOf(this.database);
  }

  close(): Promise<void> {
    return this.database.destroy();
  }
}
