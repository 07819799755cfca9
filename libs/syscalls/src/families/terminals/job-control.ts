import type { Constant } from '../../abi/requirements.js';
import { type CallDefinition, defineCall, succeeded } from '../../core/definition.js';
import { handle } from '../../kinds/scalars.js';
import { readStruct, reserve } from '../../kinds/struct-params.js';
import { place } from '../../kinds/structs.js';
import { descriptor, value } from '../../kinds/value-params.js';
import { groupCell, ioctlRequest } from './ioctl.js';

const { TIOCGPGRP, TIOCSPGRP, TIOCGSID } = ioctlRequest.constants;

const terminal = descriptor('fd', 'open', "The process's controlling terminal, or a master.");

/** A function that returns the id that `request` writes. */
function idGetter(name: string, request: Constant, summary: string): CallDefinition {
  return defineCall({
    name,
    summary,
    params: [terminal],
    lower: ({ encoder }) => ['ioctl', 'fd', request, reserve(groupCell, encoder)],
    adjust(answer, { view, sent: [, , address = 0n] }) {
      const id = answer.errno === null ? readStruct(groupCell, address, view) : undefined;
      return id === undefined ? answer : succeeded(BigInt(id));
    },
  });
}

const tcsetpgrp = defineCall({
  name: 'tcsetpgrp',
  summary: 'Puts a process group in the foreground. A caller in the background gets SIGTTOU.',
  params: [terminal, value('pgid', handle, "A group in the caller's session.")],
  lower: ({ args, encoder }) => ['ioctl', 'fd', TIOCSPGRP, place(groupCell, [args.pgid], encoder)],
});

export const jobControlCalls = [
  idGetter('tcgetpgrp', TIOCGPGRP, "Returns a terminal's foreground process group."),
  tcsetpgrp,
  idGetter('tcgetsid', TIOCGSID, 'Returns the session that a terminal controls.'),
];
