// Decodes the bytes read from a descriptor that yields records. This code does not know what kind
// of descriptor it was: the client does, and selects the decoding that applies.
import { type Abi, writeInteger } from '../../abi/abi.js';
import { layout } from '../../abi/requirements.js';
import { MAX_LIST_LENGTH } from '../../core/limits.js';
import { listOf, LONG, maybe, objectType } from '../../core/types.js';
import { signalInfo } from '../../kinds/signal-info.js';
import { signal } from '../../kinds/signal.js';
import { elementsOf } from '../../kinds/structs.js';
import { inotifyEvent, inotifyEventsIn } from './inotify.js';

const COUNTER = layout('eventfd_t', 'sys/eventfd.h');

/** Where a signalfd's record keeps each field of a SignalInfo. */
const RECORD_FIELDS = {
  pid: 'ssi_pid',
  uid: 'ssi_uid',
  status: 'ssi_status',
  value: 'ssi_int',
  timerId: 'ssi_tid',
  overrun: 'ssi_overrun',
  band: 'ssi_band',
  fd: 'ssi_fd',
  address: 'ssi_addr',
};

const RECORD = layout('struct signalfd_siginfo', 'sys/signalfd.h', [
  ...['ssi_signo', 'ssi_code'],
  ...Object.values(RECORD_FIELDS),
]);

function signalIn(record: Buffer, abi: Abi): object {
  // A siginfo_t with the same signal and code tells which of the other fields apply.
  const head = Buffer.alloc(abi.sizeOf(signalInfo.layout));
  for (const field of ['signo', 'code']) {
    const { offset, size } = abi.place(signalInfo.layout, `si_${field}`);
    writeInteger(head, offset, size, abi.read(record, RECORD, `ssi_${field}`));
  }
  const blank = signalInfo.read(head, abi);

  const values = Object.entries(RECORD_FIELDS)
    .filter(([field]) => field in blank)
    .map(([field, cName]) => {
      const raw = abi.read(record, RECORD, cName);
      const isLong = typeof blank[field as keyof typeof RECORD_FIELDS] === 'bigint';
      return [field, isLong ? raw : Number(BigInt.asIntN(32, raw))] as const;
    });
  const status = abi.read(record, RECORD, RECORD_FIELDS.status);
  return {
    ...blank,
    ...Object.fromEntries(values),
    ...('statusSignal' in blank && { statusSignal: signal.decode(status, abi) }),
  };
}

export const decodedType = objectType(
  'Decoded',
  `The bytes of a read, taken as records. Select the field for the kind of descriptor that was read: each is null if the bytes cannot be that. A list stops at ${MAX_LIST_LENGTH} records.`,
  {
    counter: maybe(LONG, "An eventfd's counter, or how often a timerfd has expired."),
    inotifyEvents: maybe(listOf(inotifyEvent), 'What an inotify descriptor gave.'),
    signals: maybe(listOf(signalInfo.output), 'What a signalfd gave.'),
  },
);

/** Getters, so that only what is selected is worked out. */
export class Decoded {
  constructor(
    private readonly bytes: Buffer,
    private readonly abi: Abi,
  ) {}

  get counter(): bigint | null {
    const { bytes, abi } = this;
    return bytes.length === abi.sizeOf(COUNTER) ? abi.read(bytes, COUNTER) : null;
  }

  get inotifyEvents(): object[] | null {
    return inotifyEventsIn(this.bytes, this.abi);
  }

  get signals(): object[] | null {
    const { bytes, abi } = this;
    const size = abi.sizeOf(RECORD);
    const isSignal = (record: Buffer): boolean =>
      signal.decode(abi.read(record, RECORD, 'ssi_signo'), abi) !== null;

    const records = elementsOf(bytes.subarray(0, size * MAX_LIST_LENGTH), size);
    const isValid = bytes.length > 0 && bytes.length % size === 0 && records.every(isSignal);
    return isValid ? records.map((record) => signalIn(record, abi)) : null;
  }
}
