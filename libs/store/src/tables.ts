// The tables as the latest migration leaves them. Times are text, in ISO 8601 and UTC.
import type { Generated, Kysely } from 'kysely';

export type BlobKind = 'files' | 'outline' | 'result' | 'feedback';

/** A blob's kind, or that of one of its parts: see blobs.ts. */
export type StoredKind = BlobKind | `${BlobKind}.${string}`;

/** Both `done` and `failed` have a result. That of `failed` is an error of callbox's.
 * The exception is a student's attempt that was superseded in the queue, which is `done` without one.
 */
export type SubmissionState = 'queued' | 'grading' | 'done' | 'failed';

/** `none`: no link has been issued yet. */
export type LinkState = 'none' | 'active' | 'withdrawn';

export type NodeState = 'up' | 'draining' | 'lost' | 'stopped';

interface Sent {
  id: string;
  tenant: string;
  name: string;
  idempotency_key: string | null;
  digest: string;
  created_at: string;
}

export interface Tables {
  tenants: {
    name: string;
    created_at: string;
    stored_bytes: Generated<number>;
    /** Since when it may run only on hosts that are reserved for it. */
    reserved_at: string | null;
    /** The JSON of a StoredNetwork. Null: all that the operator allows. */
    network: string | null;
  };
  /** Only those that differ from the server's defaults. */
  quotas: {
    tenant: string;
    name: string;
    value: number;
  };
  keys: {
    id: string;
    tenant: string;
    sha256: string;
    label: string | null;
    created_at: string;
    revoked_at: string | null;
  };
  /** Only the administrator's, and only on PostgreSQL. It is kept whole, to be shown at each start. */
  made_keys: {
    tenant: string;
    key: string;
  };
  assignments: Sent;
  submissions: Sent & {
    assignment: string;
    state: SubmissionState;
    attempt: Generated<number>;
    failures: Generated<number>;
    lease_until: string | null;
    progress: Generated<string>;
    waiting_for: string | null;
    finished_at: string | null;
    /** For a student's attempt. Null for what was submitted with a key. */
    student: string | null;
    /** An attempt's score, so that a list of attempts need not read their results. */
    summary: string | null;
  };
  publications: {
    id: string;
    tenant: string;
    name: string;
    assignment: string;
    max_attempts: number;
    created_at: string;
  };
  students: {
    id: string;
    publication: string;
    roster_id: string;
    name: string | null;
    email: string | null;
    link: LinkState;
    /** Only while the link is active. */
    token_sha256: string | null;
  };
  blobs: {
    /** The id of an assignment or a submission. */
    owner: string;
    kind: StoredKind;
    /** What its tenant was charged. */
    size: number;
    data: Buffer;
  };
  checkpoints: {
    id: string;
    tenant: string;
    name: string | null;
    image: string | null;
    created_at: string;
    /** One that is kept holds a persistent sandbox's files, and is not among its tenant's checkpoints. */
    state: 'draft' | 'ready' | 'kept' | 'dropped' | 'image' | 'retired';
    writer: string | null;
    lease_until: string | null;
    format: number;
    pages: Generated<number>;
    summary: Generated<string>;
  };
  checkpoint_pages: {
    checkpoint: string;
    number: number;
    /** What its tenant was charged, without what it names. */
    size: number;
    holds: Generated<'chunks' | 'pages'>;
    /** 32 bytes for each of those that it uses. */
    hashes: Buffer;
    data: Buffer;
  };
  chunks: {
    tenant: string;
    sha256: string;
    data: Buffer;
  };
  /** Apart from `chunks`, so that counting does not rewrite content. */
  chunk_uses: {
    tenant: string;
    sha256: string;
    /** What its tenant was charged. */
    size: number;
    /** The pages that name it. */
    uses: number;
  };
  /** Persistent ones. sandboxes.ts says how servers share them. */
  sandboxes: {
    id: string;
    /** The start of its id, and of its previews' secrets. */
    handle: string;
    tenant: string;
    created_at: string;
    label_hashes: string;
    keep_seconds: number;
    /** The tenant's image that it was made from, which must stay for as long as this does. */
    layer: string | null;
    version: number;
    settings: string;
    sealed: string;
    /** What its tenant was charged, without its files. */
    size: number;
    checkpoint: string | null;
    saved_at: string | null;
    run: number;
    holder: string;
    process: string;
    lease_until: string;
    /** These two are null while it runs. */
    ending: string | null;
    keep_until: string | null;
  };
  /** What one server process has counted for a tenant on one day, in UTC. */
  totals: {
    tenant: string;
    day: string;
    writer: string;
    starts: number;
    running_ms: number;
    memory_mb_ms: number;
    cpu_limit_ms: number;
    cpu_ms: number;
  };
  shared_pages: {
    tenant: string;
    sha256: string;
    /** 32 bytes for each chunk that it uses. */
    hashes: Buffer;
    data: Buffer;
  };
  /** Its uses are the rows of `checkpoint_pages` that name it. */
  shared_page_uses: Tables['chunk_uses'];
  nodes: {
    id: string;
    url: string;
    state: NodeState;
    free: number;
    sandboxes: number;
    key_check: string;
    /** JSON: pairs of a tenant and a count. */
    admitted: string;
    renewed_at: string;
  };
  /** What counts against a tenant's quotas, for as long as the node lives. */
  holdings: {
    tenant: string;
    node: string;
    sandboxes: number;
    memory_mb: number;
  };
  secrets: {
    name: 'cluster' | `sealing${string}`;
    value: string;
  };
  /** Counts the changes to what servers keep in memory, so that one cheap read shows any. */
  revisions: {
    subject: 'access';
    revision: number;
  };
}

/** The database, or a transaction in it. */
export type Database = Kysely<Tables>;
