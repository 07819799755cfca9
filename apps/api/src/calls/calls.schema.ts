import { DEFAULT_WAIT_MS, MAX_HISTORY } from '#sandbox';
import { SNAPSHOT_ARGUMENTS } from './catalog.schema.js';

export const CALL_TYPES = /* GraphQL */ `
  enum CallState {
    "It returned: see ret and errno."
    RETURNED
    "It has not returned yet. Until it does, other calls in that process get PROCESS_BUSY."
    BLOCKED
    "An exec succeeded, and the process now runs that program."
    REPLACED
    "The process ended during the call."
    ENDED
  }

  type BatchResult {
    "One for each call that was made."
    results: [CallResult!]!
    "What the batch as a whole did to /work, /tmp and /dev/shm."
    changes: [Change!]!
    "The tree after the last call."
    snapshot${SNAPSHOT_ARGUMENTS}: Snapshot!
    "How many runs the calls were sent to the sandbox in. It is 1 unless the batch had to pause."
    roundTrips: Int!
  }

  "A call that was made, as it stands now."
  type CallRecord {
    "Calls are numbered from 1, so a first id above that shows that older ones are left out."
    id: ID!
    pid: Int!
    call: String!
    state: CallState!
    ret: Long
    errno: Errno
    trace: String!
  }

  extend type Sandbox {
    "The latest calls, oldest first."
    history(last: Int = ${MAX_HISTORY}): [CallRecord!]!
  }

  extend type Mutation {
    "Makes calls in order. All are checked before any is made, and each may use earlier names."
    batch(
      sandbox: ID
      calls: [Call!]!
      "Make no call after one that fails with an errno."
      stopOnError: Boolean = false
    ): BatchResult!
    "Collects a call that answered BLOCKED. It answers BLOCKED again if the wait runs out."
    awaitCall(
 sandbox: ID
 "The id of its result, or the name that it was given with as."
 id: ID!
 waitMs: Int = ${DEFAULT_WAIT_MS}): CallResult!
  }

  type Subscription {
    """
    With an id, that call's result once it is over, even if it already is. Without, the result of
    each call that goes to sleep and then ends, until the sandbox does.
    """
    callFinished(sandbox: ID!, id: ID): CallResult!
  }
`;
