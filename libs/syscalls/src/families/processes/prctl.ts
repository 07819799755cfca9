// prctl. The mutation has the options that a controlled process can use, and traces name more.
import { layout } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { Shown } from '../../core/param.js';
import { hex } from '../../core/text.js';
import type { View } from '../../core/view.js';
import { commandParam } from '../../kinds/command-param.js';
import { enumeration } from '../../kinds/enums.js';
import { oneOf, plainBits, plainInt, plainPointer, plain } from '../../kinds/kernel-params.js';
import { string } from '../../kinds/path-params.js';
import { boolean } from '../../kinds/scalars.js';
import { signal } from '../../kinds/signal.js';
import { outStruct } from '../../kinds/struct-params.js';
import { cell, characters } from '../../kinds/structs.js';
import { optional, value } from '../../kinds/value-params.js';
import { capability } from '../credentials/capabilities.js';

const HEADER = 'linux/prctl.h';

const option = enumeration({
  name: 'PrctlOption',
  description: 'What prctl does.',
  header: HEADER,
  values: {
    PR_SET_NAME: 'Set the `name` that ps shows.',
    PR_GET_NAME: 'Get it as `name`.',
    PR_SET_PDEATHSIG: 'Be sent `signal` when the parent ends.',
    PR_GET_PDEATHSIG: 'Get it as `signal`.',
    PR_SET_CHILD_SUBREAPER: 'Adopt orphaned descendants in place of process 1, as `enabled` says.',
    PR_GET_CHILD_SUBREAPER: 'Get as `enabled` whether it does.',
    PR_SET_NO_NEW_PRIVS: 'With `enabled`, make exec ignore set-ID bits. It cannot be undone.',
    PR_GET_NO_NEW_PRIVS: 'Return 1 if it does.',
  },
});

/** The kernel's TASK_COMM_LEN is in none of its public headers. */
const taskName = { ...characters, layout: layout('typeof(char[16])', 'stddef.h') };

const setSwitch = [value('enabled', boolean, 'For the options that turn something on or off.')];

const argument = commandParam({
  name: 'arg',
  selector: 'option',
  commands: option,
  forms: {
    PR_SET_NAME: [string('name', 'For PR_SET_NAME. The first 15 bytes are kept.')],
    PR_GET_NAME: [outStruct('name', taskName, 'From PR_GET_NAME.')],
    PR_SET_PDEATHSIG: [optional('signal', signal, 'For PR_SET_PDEATHSIG. Left out: none.')],
    PR_GET_PDEATHSIG: [
      outStruct('signal', cell('int', 'stddef.h', signal), 'From PR_GET_PDEATHSIG.'),
    ],
    PR_SET_CHILD_SUBREAPER: setSwitch,
    PR_GET_CHILD_SUBREAPER: [
      outStruct('enabled', cell('int', 'stddef.h', boolean), 'From PR_GET_CHILD_SUBREAPER.'),
    ],
    PR_SET_NO_NEW_PRIVS: setSwitch,
  },
});

/** The further options, each with the arguments that it takes. */
const TRACED_OPTIONS = (
  [
    ['PR_GET_DUMPABLE PR_GET_KEEPCAPS PR_GET_SECCOMP PR_GET_SECUREBITS PR_GET_TIMERSLACK', []],
    ['PR_GET_THP_DISABLE PR_GET_TAGGED_ADDR_CTRL PR_SVE_GET_VL', []],
    ['PR_SET_DUMPABLE PR_SET_KEEPCAPS PR_SET_TIMERSLACK PR_SET_THP_DISABLE', [plainInt('value')]],
    ['PR_SET_PTRACER PR_GET_SPECULATION_CTRL', [plainInt('value')]],
    ['PR_SET_SECUREBITS PR_SET_TAGGED_ADDR_CTRL', [plainBits('bits')]],
    ['PR_CAPBSET_READ PR_CAPBSET_DROP', [plain('capability', capability)]],
    ['PR_CAP_AMBIENT', [plainInt('action'), plain('capability', capability)]],
    ['PR_GET_TID_ADDRESS', [plainPointer('address')]],
    [
      'PR_SET_SECCOMP',
      [
        plain('mode', oneOf('linux/seccomp.h', 'SECCOMP_MODE_STRICT SECCOMP_MODE_FILTER')),
        plainPointer('filter'),
      ],
    ],
    [
      'PR_SET_VMA',
      [
        plain('kind', oneOf(HEADER, 'PR_SET_VMA_ANON_NAME')),
        plainPointer('address'),
        plainInt('length'),
        plainPointer('name'),
      ],
    ],
  ] satisfies [string, Shown[]][]
).map(([names, params]) => ({ names: oneOf(HEADER, names), params }));

function tracedOption({ abi, register }: View): (typeof TRACED_OPTIONS)[number] | undefined {
  return TRACED_OPTIONS.find(({ names }) => names.decode(register('option'), abi) !== null);
}

const anyOption: Shown = {
  name: 'option',
  show: ([raw = 0n], view) =>
    (tracedOption(view)?.names ?? option).decode(raw, view.abi) ?? hex(raw),
};

const anyArguments: Shown = {
  ...argument,
  width: 4,
  show(registers, view) {
    const shown = tracedOption(view)?.params.map((param, index) =>
      param.show(registers.slice(index), view),
    );
    return shown ? shown.join(', ') || undefined : argument.show(registers, view);
  },
};

export const prctl = defineCall({
  name: 'prctl',
  summary: 'Gets or sets a property of the process.',
  params: [
    value('option', option, 'What to do. Each says which further argument it takes.'),
    argument,
  ],
  result: 'PrctlResult',
  syscall: ['prctl', 'option', 'arg', 0, 0, 0],
  kernelForms: () => ({ prctl: [anyOption, anyArguments] }),
});
