// sigaction. The struct is the kernel's own, which differs from the C library's.
import { badInput } from '#errors';
import type { Abi } from '../../abi/abi.js';
import { constant, layout } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { Encoder } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { hex, showAddress } from '../../core/text.js';
import { always, maybe, named, objectType } from '../../core/types.js';
import type { Memory, View } from '../../core/view.js';
import type { Pointer } from '../../core/words.js';
import { flagSet } from '../../kinds/enums.js';
import { setSize } from '../../kinds/kernel-params.js';
import { signal, signalSet } from '../../kinds/signal.js';
import { reserve, wholeStruct } from '../../kinds/struct-params.js';
import { value } from '../../kinds/value-params.js';

const HEADER = 'asm/signal.h';
const ACTION = layout('struct sigaction', HEADER, [
  'sa_handler',
  'sa_flags',
  'sa_restorer',
  'sa_mask',
]);
const SA_RESTORER = constant('SA_RESTORER', HEADER);
const DISPOSITIONS = { SIG_DFL: constant('SIG_DFL', HEADER), SIG_IGN: constant('SIG_IGN', HEADER) };

const HANDLER = named({
  kind: 'enum',
  name: 'SignalHandler',
  description: 'What a signal does to a process.',
  values: {
    SIG_DFL: 'Its default action, which for most signals ends the process.',
    SIG_IGN: 'Nothing.',
    RECORD: 'It runs a real handler, which notes each delivery in Process.signals.',
  },
});

const actionFlags = flagSet({
  name: 'SigactionFlag',
  description: "Options of a signal's action.",
  header: HEADER,
  values: {
    SA_RESTART: 'A call that the handler interrupts goes on, instead of failing with EINTR.',
    SA_RESETHAND: 'Go back to SIG_DFL after one delivery.',
    SA_NOCLDSTOP: 'For SIGCHLD: send none when a child stops or continues.',
    SA_NOCLDWAIT: 'For SIGCHLD: children leave no zombies.',
    SA_NODEFER: 'Do not block the signal while its handler runs.',
    SA_ONSTACK: 'Run the handler on the alternate stack, if there is one.',
    SA_SIGINFO: 'The handler is given a SignalInfo. RECORD always has it.',
  },
});

interface Action {
  readonly handler?: keyof typeof DISPOSITIONS | 'RECORD';
  readonly flags?: readonly (keyof typeof actionFlags.constants)[];
  readonly mask?: readonly string[];
}

function encodeAction({ handler, flags = [], mask = [] }: Action, encoder: Encoder): Pointer | 0n {
  if (handler === undefined) {
    if (flags.length > 0 || mask.length > 0) {
      throw badInput('With no handler the action is only read. Add one to set flags or a mask.');
    }
    return 0n;
  }

  const { abi, target } = encoder;
  const at = encoder.fill(
    ACTION,
    handler === 'RECORD'
      ? {
          sa_handler: target.signalHandler,
          sa_flags: actionFlags.encode([...flags, 'SA_SIGINFO'], encoder) | abi.value(SA_RESTORER),
          sa_restorer: target.signalRestorer,
        }
      : { sa_handler: DISPOSITIONS[handler], sa_flags: actionFlags.encode(flags, encoder) },
  );
  signalSet.write(mask, at.plus(abi.place(ACTION, 'sa_mask').offset), encoder);
  return at;
}

function partsOf(bytes: Buffer, abi: Abi): { handler: bigint; flags: bigint; mask: Buffer } {
  return {
    handler: abi.read(bytes, ACTION, 'sa_handler'),
    // The C library adds it to every action, and no program has a use for it.
    flags: abi.read(bytes, ACTION, 'sa_flags') & ~abi.value(SA_RESTORER),
    mask: bytes.subarray(abi.place(ACTION, 'sa_mask').offset),
  };
}

function dispositionOf(handler: bigint, abi: Abi): string | undefined {
  return Object.values(DISPOSITIONS).find((each) => abi.value(each) === handler)?.name;
}

function showAction(address: bigint, memory: Memory, { abi, signalHandler }: View): string {
  const bytes = memory.read(address, abi.sizeOf(ACTION));
  if (!bytes) {
    return showAddress(address);
  }
  const { handler, flags, mask } = partsOf(bytes, abi);
  const name = dispositionOf(handler, abi) ?? (handler === signalHandler ? 'RECORD' : hex(handler));
  return `{sa_handler=${name}, sa_mask=${signalSet.format(mask, abi)}, sa_flags=${actionFlags.format(flags, abi)}}`;
}

/** Why the kernel reaps a process's children for it, or that it does not. */
export type ChildReaping = 'SIG_IGN' | 'SA_NOCLDWAIT' | 'BY_WAITING';

/** Undefined unless the call gives SIGCHLD an action. */
export function childReapingSetBy({ abi, before, register }: View): ChildReaping | undefined {
  const bytes = before.read(register('handler'), abi.sizeOf(ACTION));
  if (!bytes || signal.decode(register('signal'), abi) !== 'SIGCHLD') {
    return undefined;
  }
  const { handler, flags } = partsOf(bytes, abi);
  if (dispositionOf(handler, abi) === 'SIG_IGN') {
    return 'SIG_IGN';
  }
  return actionFlags.has(flags, 'SA_NOCLDWAIT', abi) ? 'SA_NOCLDWAIT' : 'BY_WAITING';
}

const MASK = 'Further signals that are blocked while the handler runs.';

const newAction: Param<Action> = {
  name: 'handler',
  inputs: {
    handler: maybe(HANDLER, 'What the signal is to do. Left out: the action is only read.'),
    flags: maybe(actionFlags.input, 'Options.'),
    mask: maybe(signalSet.input, MASK),
  },
  encode: (args, encoder) => [encodeAction(args, encoder)],
  captures: wholeStruct({ layout: ACTION }, 'entry'),
  show: ([address = 0n], view) => showAction(address, view.before, view),
};

const SIGNAL_ACTION = objectType('SignalAction', 'What a signal does to a process, and how.', {
  handler: always(HANDLER, 'What it does.'),
  flags: always(actionFlags.output, 'Options.'),
  mask: always(signalSet.output, MASK),
});

const oldAction: Param = {
  name: 'previous',
  inputs: {},
  outputs: { previous: maybe(SIGNAL_ACTION, 'The action before the call.') },
  encode: (_args, encoder) => [reserve({ layout: ACTION }, encoder)],
  captures: wholeStruct({ layout: ACTION }, 'success'),
  show: ([address = 0n], view) =>
    view.ret === undefined ? showAddress(address) : showAction(address, view.after, view),
  read([address = 0n], { abi, after, ret }) {
    const bytes = after.read(address, abi.sizeOf(ACTION));
    if (ret === undefined || !bytes) {
      return undefined;
    }
    const { handler, flags, mask } = partsOf(bytes, abi);
    return {
      previous: {
        handler: dispositionOf(handler, abi) ?? 'RECORD',
        flags: actionFlags.decode(flags, abi),
        mask: signalSet.read(mask, abi),
      },
    };
  },
};

export const sigaction = defineCall({
  name: 'sigaction',
  summary: 'Sets or reads what a signal does. SIGKILL and SIGSTOP cannot be changed.',
  params: [value('signal', signal, 'The signal.'), newAction, oldAction],
  result: 'SigactionResult',
  lower({ encoder }) {
    return ['rt_sigaction', 'signal', 'handler', 'previous', encoder.abi.sizeOf(signalSet.layout)];
  },
  kernelForms: (params) => ({ rt_sigaction: [...params, setSize] }),
});
