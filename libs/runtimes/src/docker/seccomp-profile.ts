import {
  ABSENT_CALLS,
  ALLOWED_CALLS,
  FILTER_ERRNOS,
  NAMESPACE_CALLS,
  NAMESPACE_FLAGS,
  NETLINK,
  REFUSED_CALLS,
  SKIPPED_CALLS,
  SKIPPED_DESCRIPTOR_CALLS,
  SOCKET_CALLS,
  SOCKET_FAMILIES,
} from '../policy/calls.js';

/** A test of one of a call's arguments. With MASKED_EQ, `value` is the mask. */
interface Test {
  /** Left out: the first. */
  readonly index?: number;
  readonly op: 'SCMP_CMP_EQ' | 'SCMP_CMP_NE' | 'SCMP_CMP_GT' | 'SCMP_CMP_MASKED_EQ';
  readonly value: number;
  readonly valueTwo?: number;
}

function rule(names: readonly string[], errno: number | undefined, ...tests: Test[]): object {
  return {
    names,
    action: errno === undefined ? 'SCMP_ACT_ALLOW' : 'SCMP_ACT_ERRNO',
    errnoRet: errno,
    args: tests.map((test) => ({ index: 0, ...test })),
  };
}

/** libseccomp gives rules no order, so no two of these match the same call. */
function namespaceRules(): object[] {
  const flags = Object.values(NAMESPACE_FLAGS);
  const mask = flags.reduce<number>((all, flag) => all | flag, 0);
  const op = 'SCMP_CMP_MASKED_EQ';

  return [
    rule(NAMESPACE_CALLS, undefined, { op, value: mask, valueTwo: 0 }),
    ...flags.map((flag) =>
      rule(NAMESPACE_CALLS, FILTER_ERRNOS.EPERM, { op, value: flag, valueTwo: flag }),
    ),
  ];
}

function socketRules(): object[] {
  const allowed: number[] = Object.values(SOCKET_FAMILIES);
  const netlink: Test = { op: 'SCMP_CMP_EQ', value: NETLINK.AF_NETLINK };
  const protocol = { index: 2, value: NETLINK.NETLINK_ROUTE };

  // AF_NETLINK is the highest family that is let through.
  return [
    ...Array.from({ length: netlink.value }, (_, family) => {
      const errno = allowed.includes(family) ? undefined : FILTER_ERRNOS.EAFNOSUPPORT;
      return rule(SOCKET_CALLS, errno, { op: 'SCMP_CMP_EQ', value: family });
    }),
    rule(SOCKET_CALLS, undefined, netlink, { ...protocol, op: 'SCMP_CMP_EQ' }),
    rule(SOCKET_CALLS, FILTER_ERRNOS.EPROTONOSUPPORT, netlink, { ...protocol, op: 'SCMP_CMP_NE' }),
    rule(SOCKET_CALLS, FILTER_ERRNOS.EAFNOSUPPORT, { ...netlink, op: 'SCMP_CMP_GT' }),
  ];
}

/** With an errno of 0, a call is not made and returns 0. */
function skippingRules(): object[] {
  const signBit = 0x8000_0000;
  const sign = { op: 'SCMP_CMP_MASKED_EQ', value: signBit } as const;

  return [
    rule(SKIPPED_CALLS, 0),
    rule(SKIPPED_DESCRIPTOR_CALLS, 0, { ...sign, valueTwo: 0 }),
    rule(SKIPPED_DESCRIPTOR_CALLS, undefined, { ...sign, valueTwo: signBit }),
  ];
}

export const SECCOMP_PROFILE = JSON.stringify({
  defaultAction: 'SCMP_ACT_ERRNO',
  defaultErrnoRet: FILTER_ERRNOS.ENOSYS,
  // With no sub-architectures, only the machine's own ABI is let through.
  archMap: [{ architecture: 'SCMP_ARCH_X86_64' }, { architecture: 'SCMP_ARCH_AARCH64' }],
  syscalls: [
    rule(ALLOWED_CALLS, undefined),
    rule(REFUSED_CALLS, FILTER_ERRNOS.EPERM),
    rule(ABSENT_CALLS, FILTER_ERRNOS.ENOSYS),
    ...skippingRules(),
    ...namespaceRules(),
    ...socketRules(),
  ],
});
