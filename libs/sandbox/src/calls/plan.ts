// Checking and encoding every call of a request before any of them is made.
import type { Steps } from '#async';
import { CallboxError } from '#errors';
import type { Holder } from '#memory';
import {
  type CallDefinition,
  checkFits,
  Forward,
  type HandleValue,
  type Names,
  parseHandle,
  PreparedCall,
  type Target,
} from '#syscalls';
import { checkRange, DEFAULT_WAIT_MS, RANGES } from '../limits.js';
import { namesBoundBy, type NameTable } from './name-table.js';
import { weightOfEncoding } from './weight.js';

const LIST_ITEM = /^(.+)\.(0|[1-9]\d{0,3})$/s;

export interface CallArgs {
  readonly process?: HandleValue | null;
  readonly as?: string | null;
  readonly waitMs?: number | null;
}

export interface CallRequest {
  readonly definition: CallDefinition;
  /** The call's own arguments are here too. */
  readonly args: CallArgs;
}

export interface PlannedCall {
  readonly request: CallRequest;
  readonly process: bigint | Forward;
  readonly waitMs: number;
  /** What `as` binds. Later calls of the batch refer to these. */
  readonly binds: Forward[];
  prepared: PreparedCall;
}

export interface Planning {
  readonly target: Target;
  readonly names: NameTable;
  readonly firstPid: number;
  readonly memory: Holder;
  /** In a batch, each error says which call it is about. */
  readonly isBatch: boolean;
}

export function checkWait(waitMs: number | null | undefined): number {
  return checkRange('waitMs', waitMs ?? DEFAULT_WAIT_MS, RANGES.waitMs);
}

function processOf(handle: HandleValue, names: Names): bigint | Forward {
  try {
    const parsed = parseHandle(handle);
    const process = typeof parsed === 'string' ? names.lookUp(parsed) : parsed;
    return process instanceof Forward ? process : checkFits(process, 32);
  } catch (error) {
    throw error instanceof CallboxError ? error.at('process') : error;
  }
}

export function* planCalls(
  requests: readonly CallRequest[],
  planning: Planning,
): Steps<PlannedCall[]> {
  const promised = new Map<string, Forward>();
  const lists = new Map<string, { step: number; binds: Forward[] }>();

  const names: Names = {
    lookUp(name) {
      // A list's length is not known until its call returns, so a forward reference to an item is
      // created when a later call first uses it.
      const [, stem = '', index] = LIST_ITEM.exec(name) ?? [];
      const list = lists.get(stem);
      if (list && list.step > (promised.get(name)?.step ?? -1)) {
        const item = new Forward(name, list.step, 1 + Number(index));
        list.binds.push(item);
        promised.set(name, item);
      }
      return promised.get(name) ?? planning.names.lookUp(name);
    },
  };

  const plan = (request: CallRequest, step: number): PlannedCall => {
    const { definition, args } = request;
    try {
      const call = {
        request,
        process: processOf(args.process ?? planning.firstPid, names),
        waitMs: checkWait(args.waitMs),
        prepared: new PreparedCall(definition, args, planning.target, names),
        binds: namesBoundBy(args.as, definition).map(
          (name, index) => new Forward(name, step, index),
        ),
      };
      // Its size is known only now, but one call's is bounded.
      planning.memory.grow(weightOfEncoding(call.prepared));
      call.binds.forEach((forward) => promised.set(forward.name, forward));
      if (args.as && definition.bindsEach !== undefined) {
        lists.set(args.as, { step, binds: call.binds });
      }
      return call;
    } catch (error) {
      const isPlaced = planning.isBatch && error instanceof CallboxError;
      throw isPlaced ? error.at(`calls[${step}]`, { completed: 0 }) : error;
    }
  };

  const planned: PlannedCall[] = [];
  for (const request of requests) {
    planned.push(plan(request, planned.length));
    yield;
  }
  planning.names.checkRoom(promised.keys());
  return planned;
}
