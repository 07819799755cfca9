// What a command's keeper has reported of it.
import { type Abi, type WaitStatus, waitStatus } from '#syscalls';
import { JobRecord, START_STAGES } from '../helper/protocol.js';
import { type FrameReader, ProtocolError } from '../helper/wire.js';
import { Trace } from '../tracing/trace.js';

export interface StartFailure {
  readonly stage: (typeof START_STAGES)[number];
  readonly errno: string;
}

export interface Exit {
  readonly status: WaitStatus;
  readonly wallMs: number;
  readonly cpuMs: number;
  readonly maxRssKb: number;
  /** An estimate of memory touched: one page for each minor fault of the reaped processes. */
  readonly faultedKb: number;
  readonly hasSurvivors: boolean;
}

export class KeeperReport {
  pid: number | undefined;
  failure: StartFailure | undefined;
  /** Missing at the end if the keeper was killed. */
  exit: Exit | undefined;
  readonly trace: Trace;

  /** `makeRoom` says whether this many more bytes of trace may be kept. */
  constructor(
    private readonly abi: Abi,
    makeRoom: (bytes: number) => boolean = () => false,
  ) {
    this.trace = new Trace(abi, makeRoom);
  }

  take(type: number, fields: FrameReader): void {
    if (type === JobRecord.STARTED) {
      this.pid = fields.i32();
    } else if (type === JobRecord.NOT_STARTED) {
      this.failure = this.readFailure(fields);
    } else if (type === JobRecord.EXITED) {
      this.exit = {
        status: waitStatus.decode(BigInt(fields.u32()), this.abi),
        wallMs: Number(fields.long()) / 1e6,
        cpuMs: Number(fields.long()) / 1e6,
        maxRssKb: Number(fields.long()),
        faultedKb: Number(fields.long()),
        hasSurvivors: fields.u8() !== 0,
      };
    } else {
      this.trace.take(type, fields);
    }
  }

  private readFailure(fields: FrameReader): StartFailure {
    const stage = START_STAGES[fields.u8()];
    const errno = this.abi.errnoName(fields.u32());
    if (!stage || !errno) {
      throw new ProtocolError('an unknown reason for not starting');
    }
    return { stage, errno };
  }
}
