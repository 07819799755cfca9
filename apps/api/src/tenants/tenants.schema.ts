import { QUOTAS } from '#store';
import { describe } from '../calls/print-types.js';

const QUOTA_FIELDS = Object.entries(QUOTAS).map(
  ([name, { meaning }]) => `${describe(meaning)} ${name}: Int!`,
);

export const TENANT_TYPES = /* GraphQL */ `
  "Whom a key belongs to."
  type Tenant {
    name: String!
    quotas: Quotas!
    usage: QuotaUsage!
    "From one day to another, both included, written as 2027-01-31 and in UTC. Left out: no bound."
    totals(from: String, to: String): TenantTotals!
  }

  "What a tenant's sandboxes have used, those of grading included."
  type TenantTotals {
    "How often a sandbox has started."
    starts: Long!
    "The time that they ran, added up."
    runningSeconds: Float!
    "Each one's time, multiplied by its limits.memoryMb."
    memoryMbSeconds: Float!
    "Each one's time, multiplied by its limits.cpus."
    cpuLimitSeconds: Float!
    "The CPU time that their processes used, without that of grading."
    cpuSeconds: Float!
  }

  type Quotas {
    ${QUOTA_FIELDS.join('\n')}
  }

  "What counts against the quotas now."
  type QuotaUsage {
    sandboxes: Int!
    memoryMb: Int!
    storedBytes: Long!
    persistentSandboxes: Int!
  }

  "A stand-in for a key, which works inside one sandbox and can do nothing else."
  type SandboxToken {
    "Sent like a key: \\"Authorization: Bearer TOKEN\\"."
    token: String!
    sandbox: ID!
    "In ISO 8601."
    expiresAt: String!
  }

  extend type Sandbox {
    "Who made it. Null for the administrator, and when asked with a token."
    tenant: String
  }

  extend type Query {
    "The tenant of this request's key. Null for the administrator, who has no quotas."
    tenant: Tenant
  }

  extend type Mutation {
    "A token to hand to a browser. It lasts up to 3,600 seconds, and ends sooner if this key is revoked."
    createSandboxToken(sandbox: ID, ttlSeconds: Int = 600): SandboxToken!
  }
`;
