// The tables as the latest migration leaves them. Times are text, in ISO 8601 and UTC.
import type { Generated, Kysely } from 'kysely';

export interface Tables {
  tenants: {
    name: string;
    created_at: string;
    stored_bytes: Generated<number>;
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
  /** Counts the changes to what servers keep in memory, so that one cheap read shows any. */
  revisions: {
    subject: 'access';
    revision: number;
  };
}

/** The database, or a transaction in it. */
export type Database = Kysely<Tables>;
