import { MAX_IPC_OBJECTS, MAX_SEMAPHORE_VALUES } from '#sandbox';

export const IPC_TYPES = /* GraphQL */ `
  enum IpcKind {
    SYSV_QUEUE
    SYSV_SEMAPHORES
    SYSV_SHARED_MEMORY
    POSIX_QUEUE
    "A regular file in /dev/shm."
    POSIX_SHARED_MEMORY
    "One that a program made with sem_open."
    POSIX_SEMAPHORE
  }

  "Something that outlives the processes that use it. A field is null for the kinds that lack it."
  type IpcObject {
    kind: IpcKind!
    "Of a System V object."
    id: Int
    "Of a System V object. It is 0 for IPC_PRIVATE, and for a segment that has been removed."
    key: Int
    "Of a POSIX object, with its slash."
    name: String
    uid: Long!
    gid: Long!
    mode: Mode!
    "The bytes of shared memory, or of the messages in a queue."
    size: Long
    "How many are in a System V queue. For a POSIX queue, call mq_getattr."
    messages: Long
    "How many are in a set."
    semaphores: Long
    "The value of a POSIX semaphore, or those of the first ${MAX_SEMAPHORE_VALUES} of a set."
    values: [Int!]
    "How many times a System V segment is attached."
    attachments: Long
    "The segment has had IPC_RMID, and goes at its last shmdt."
    removed: Boolean
    "The process that mq_notify has registered with a POSIX queue."
    notifyPid: Int
  }

  extend type Sandbox {
    "As ipcs, /dev/mqueue and /dev/shm would list them: at most ${MAX_IPC_OBJECTS} of each kind."
    ipcObjects: [IpcObject!]!
  }
`;
