// The termios functions, each of which is an ioctl underneath.
import {
  type Answer,
  type CallDefinition,
  defineCall,
  type Kernel,
  succeeded,
} from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { always } from '../../core/types.js';
import type { HandleValue } from '../../core/values.js';
import { enumeration } from '../../kinds/enums.js';
import { int } from '../../kinds/scalars.js';
import { outStruct, reserve } from '../../kinds/struct-params.js';
import { place } from '../../kinds/structs.js';
import { type Arg, descriptor, value } from '../../kinds/value-params.js';
import { termiosRequest } from './ioctl.js';
import { TERMBITS } from './termios-constants.js';
import { presenceOf, showTermios, termios, type Termios, updated, WHOLE } from './termios.js';

const { TCGETS, TCSETS, TCSETSW, TCSETSF, TCSBRK, TCSBRKP, TCFLSH, TCXONC } =
  termiosRequest.constants;

const MS_PER_TENTH = 100;

const terminal = descriptor('fd', 'open', 'The terminal.');

const isatty = defineCall({
  name: 'isatty',
  summary: 'Returns 1 for a terminal. Otherwise it returns 0, not -1, and sets errno.',
  params: [descriptor('fd', 'open', 'The descriptor.')],
  lower: ({ encoder }) => ['ioctl', 'fd', TCGETS, reserve(termios, encoder)],
  adjust: (answer) => (answer.errno === null ? succeeded(1n) : { ...answer, ret: 0n }),
});

const tcgetattr = defineCall({
  name: 'tcgetattr',
  summary: "Gets a terminal's settings, in the form that tcsetattr takes.",
  params: [terminal, outStruct('attributes', termios, 'Null unless the call succeeded.')],
  result: 'TermiosResult',
  syscall: ['ioctl', 'fd', TCGETS, 'attributes'],
});

const timing = enumeration({
  name: 'TcsetattrAction',
  description: 'When new terminal settings take effect.',
  header: TERMBITS,
  values: {
    TCSANOW: 'At once.',
    TCSADRAIN: 'Once all output has been sent.',
    TCSAFLUSH: 'The same, and input that has not been read is dropped.',
  },
});

const SET_REQUESTS = { TCSANOW: TCSETS, TCSADRAIN: TCSETSW, TCSAFLUSH: TCSETSF };

/** Its second word is not for the kernel: it tells the trace which settings were given. */
const newSettings: Param<Arg<'attributes', Termios>> = {
  name: 'attributes',
  inputs: {
    attributes: always(
      termios.input,
      'What is left out keeps its value. A list of flags replaces the whole of that list.',
    ),
  },
  encode: ({ attributes }, encoder) => [
    place(termios, [attributes], encoder),
    presenceOf(attributes),
  ],
  show([address = 0n, presence], { before, abi }) {
    const bytes = before.read(address, abi.sizeOf(termios.layout));
    return bytes ? showTermios(bytes, abi, presence) : showAddress(address);
  },
};

interface SettingChange {
  readonly fd: HandleValue;
  readonly action: keyof typeof SET_REQUESTS;
  readonly attributes: Termios;
}

async function changeSome(kernel: Kernel, args: SettingChange): Promise<Answer> {
  const got = await kernel.call(tcgetattr, { fd: args.fd });
  const current = got.fields.attributes as Termios | undefined;
  return current
    ? kernel.call(tcsetattr, { ...args, attributes: updated(current, args.attributes) })
    : got;
}

const tcsetattr: CallDefinition<SettingChange> = defineCall({
  name: 'tcsetattr',
  summary: "Changes a terminal's settings. Unless all are given, it gets the current ones first.",
  params: [terminal, value('action', timing, 'When.', 'TCSANOW'), newSettings],
  lower: ({ args, word }) =>
    presenceOf(args.attributes) === WHOLE
      ? ['ioctl', 'fd', SET_REQUESTS[args.action], word('attributes')]
      : (kernel) => changeSome(kernel, args),
});

const tcdrain = defineCall({
  name: 'tcdrain',
  summary: 'Waits until all output has been sent. On a pseudo-terminal, it already has.',
  params: [terminal],
  syscall: ['ioctl', 'fd', TCSBRK, 1],
});

const terminalQueue = enumeration({
  name: 'TerminalQueue',
  description: 'What tcflush drops.',
  header: TERMBITS,
  values: {
    TCIFLUSH: 'Input that has not been read.',
    TCOFLUSH: 'Output that has not been sent.',
    TCIOFLUSH: 'Both.',
  },
});

const tcflush = defineCall({
  name: 'tcflush',
  summary: 'Drops what waits in a terminal.',
  params: [terminal, value('queue', terminalQueue, 'Which way.')],
  syscall: ['ioctl', 'fd', TCFLSH, 'queue'],
});

const flowAction = enumeration({
  name: 'TcflowAction',
  description: 'What tcflow does.',
  header: TERMBITS,
  values: {
    TCOOFF: 'Pause output, so that writers wait.',
    TCOON: 'Resume it.',
    TCIOFF: 'Send vstop, asking the other end to pause.',
    TCION: 'Send vstart.',
  },
});

const tcflow = defineCall({
  name: 'tcflow',
  summary: "Pauses or resumes a terminal's output or input.",
  params: [terminal, value('action', flowAction, 'What to do.')],
  syscall: ['ioctl', 'fd', TCXONC, 'action'],
});

const tcsendbreak = defineCall({
  name: 'tcsendbreak',
  summary: 'Sends a break on a serial line. On a pseudo-terminal, it does nothing.',
  params: [terminal, value('durationMs', int, 'How long. 0 is a quarter of a second.', 0)],
  lower: ({ args: { durationMs } }) =>
    durationMs > 0
      ? ['ioctl', 'fd', TCSBRKP, Math.ceil(durationMs / MS_PER_TENTH)]
      : ['ioctl', 'fd', TCSBRK, 0],
});

export const settingCalls = [isatty, tcgetattr, tcsetattr, tcdrain, tcflush, tcflow, tcsendbreak];
