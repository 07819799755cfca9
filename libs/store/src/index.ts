export type { AssignmentRecord } from './assignments.js';
export { attemptsUsed } from './attempts.js';
export { DatabaseUnavailable } from './unavailable.js';
export type { QueueHead } from './backlog.js';
export { withoutQuota } from './blobs.js';
export {
  type CheckpointRecord,
  type Checkpoints,
  DRAFT_RENEWAL_MS,
  type NewCheckpoint,
  type NewPage,
  type NewRow,
  PAGE_GONE,
} from './checkpoints.js';
export type { StoredPage } from './chunks.js';
export type { Claim, Claims, Outcome } from './claims.js';
export { type Content, PART_BYTES, readWhole } from './content.js';
export { copyDatabase, type CopyReport } from './copy.js';
export { hashKey, idOfKey, type KeyRecord, type LiveKey } from './keys.js';
export { Membership, type NodeRecord, type NodeReport, REPORT_MS } from './membership.js';
export type { Nodes } from './nodes.js';
export { examineDatabase, type StoreSettings } from './open.js';
export {
  MAX_ATTEMPTS,
  MAX_STUDENTS,
  type NewPublication,
  type PublicationRecord,
} from './publications.js';
export { QUOTA_NAMES, type QuotaName, QUOTAS, type Quotas } from './quotas.js';
export type { Identity, Page } from './records.js';
export { ACCESS_POLL_MS } from './revision.js';
export { Store } from './store.js';
export {
  type Enrollment,
  isStudentToken,
  type IssuedLink,
  type StudentRecord,
} from './students.js';
export type { SubmissionRecord } from './submissions.js';
export type { BlobKind, NodeState } from './tables.js';
export { ADMINISTRATOR, type Payer, type QuotaChanges, type TenantRecord } from './tenants.js';
export { dayOf, type Period, type TenantTotals, type Totals } from './totals.js';
export {
  type Holder,
  SANDBOX_LEASE_MS,
  type SandboxContent,
  type SandboxKey,
  type SandboxOwner,
  type SandboxRecord,
  type SandboxRecords,
} from './sandboxes.js';
