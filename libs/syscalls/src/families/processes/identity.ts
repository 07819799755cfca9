// Pids, process groups and sessions, and the name of the system.
import { defineCall } from '../../core/definition.js';
import { handle } from '../../kinds/scalars.js';
import { outStruct } from '../../kinds/struct-params.js';
import { characters, member, struct } from '../../kinds/structs.js';
import { value } from '../../kinds/value-params.js';

export const whichProcess = value('pid', handle, 'The process. 0 is the caller.', 0);

export const getpid = defineCall({
  name: 'getpid',
  summary: "Returns the process's id.",
  params: [],
  infallible: true,
});

const gettid = defineCall({
  name: 'gettid',
  summary: "Returns the thread's id. That of a process's first thread is the pid.",
  params: [],
  infallible: true,
});

const getppid = defineCall({
  name: 'getppid',
  summary: "Returns the parent's id, which is 1 once the parent has ended.",
  params: [],
  infallible: true,
});

const getpgid = defineCall({
  name: 'getpgid',
  summary: "Returns the id of a process's group.",
  params: [whichProcess],
});

const getpgrp = defineCall({
  name: 'getpgrp',
  summary: "Returns the id of the caller's process group.",
  params: [],
  syscall: ['getpgid', 0],
  infallible: true,
});

export const setpgid = defineCall({
  name: 'setpgid',
  summary: 'Moves the caller, or a child that has not run a program, to a group in its session.',
  params: [whichProcess, value('pgid', handle, 'The group. 0 is the one that `pid` leads.', 0)],
});

const getsid = defineCall({
  name: 'getsid',
  summary: "Returns the id of a process's session.",
  params: [whichProcess],
});

export const setsid = defineCall({
  name: 'setsid',
  summary: 'Starts a session with no terminal. A group leader may not, so fork first.',
  params: [],
});

const systemName = struct({
  name: 'SystemName',
  description: 'What the kernel and the machine are called.',
  cType: 'struct utsname',
  header: 'sys/utsname.h',
  members: {
    sysname: member('sysname', characters, 'The kind of kernel.'),
    nodename: member('nodename', characters, "The sandbox's host name."),
    release: member('release', characters, "The kernel's release.", { quiet: true }),
    version: member('version', characters, 'How and when it was built.', { quiet: true }),
    machine: member('machine', characters, 'The architecture.', { quiet: true }),
    domainname: member('domainname', characters, 'The NIS domain.', { quiet: true }),
  },
});

const uname = defineCall({
  name: 'uname',
  summary: 'Names the kernel and the machine.',
  params: [outStruct('system', systemName, 'The names.')],
  result: 'UnameResult',
  infallible: true,
});

export const identityCalls = [
  getpid,
  gettid,
  getppid,
  getpgid,
  getpgrp,
  setpgid,
  getsid,
  setsid,
  uname,
];
