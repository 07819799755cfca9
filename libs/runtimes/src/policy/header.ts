import {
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
} from './calls.js';
import {
  ALLOWED_SUBFOLDERS,
  COPIED_PATHS,
  FILTERED_FOLDERS,
  HIDDEN_PATHS,
  MOUNTED_PATHS,
} from './host-image.js';
import {
  ETC_FILES,
  HELPER_CAPABILITIES,
  HOSTNAME,
  MASKED_PATHS,
  MAX_LOCKED_BYTES,
  MAX_OPEN_FILES,
  READ_ONLY_PATHS,
  RUN_FOLDERS,
  SCRATCH_MOUNTS,
  type ScratchMount,
} from './inside.js';

function quote(text: string): string {
  return JSON.stringify(text);
}

function defineList(name: string, items: readonly string[]): string {
  return `#define ${name} ${items.join(', ')}`;
}

/** A macro cannot hold an #ifdef, so each call gets one of its own, which may be empty. */
function defineCalls(name: string, calls: readonly string[]): string[] {
  return [
    ...calls.flatMap((call) => [
      `#ifdef __NR_${call}`,
      `#define IF_KNOWN_${call} __NR_${call},`,
      '#else',
      `#define IF_KNOWN_${call}`,
      '#endif',
    ]),
    `#define ${name} ${calls.map((call) => `IF_KNOWN_${call}`).join(' ')}`,
  ];
}

function describeScratch({
  path,
  mode,
  allowsExec,
  allowsSetId,
  isOptional = false,
}: ScratchMount): string {
  return `{${quote(path)}, ${mode}, ${allowsExec}, ${allowsSetId}, ${isOptional}}`;
}

/** The text of policy.h, through which the launcher gets what Docker gets through its API. */
export function renderPolicyHeader(): string {
  const constants = Object.entries({
    ...NAMESPACE_FLAGS,
    ...SOCKET_FAMILIES,
    ...NETLINK,
    ...FILTER_ERRNOS,
  });
  const capabilities = HELPER_CAPABILITIES.map((name) => `CAP_${name}`);
  const etcFiles = Object.entries(ETC_FILES).map(
    ([name, text]) => `{${quote(`etc/${name}`)}, ${quote(text)}}`,
  );

  return [
    '// Generated from libs/runtimes/src/policy.',
    '#pragma once',
    ...[
      'errno.h',
      'linux/capability.h',
      'linux/sched.h',
      'sys/socket.h',
      'linux/netlink.h',
      'sys/syscall.h',
    ].map((header) => `#include <${header}>`),
    ...constants.map(([name, value]) => `_Static_assert(${name} == ${value}, "${name}");`),
    ...defineCalls('POLICY_ALLOWED_CALLS', ALLOWED_CALLS),
    ...defineCalls('POLICY_REFUSED_CALLS', REFUSED_CALLS),
    ...defineCalls('POLICY_SKIPPED_CALLS', SKIPPED_CALLS),
    ...defineCalls('POLICY_SKIPPED_DESCRIPTOR_CALLS', SKIPPED_DESCRIPTOR_CALLS),
    ...defineCalls('POLICY_NAMESPACE_CALLS', NAMESPACE_CALLS),
    ...defineCalls('POLICY_SOCKET_CALLS', SOCKET_CALLS),
    `#define POLICY_NAMESPACE_FLAGS (${Object.keys(NAMESPACE_FLAGS).join(' | ')})`,
    `#define POLICY_HOSTNAME ${quote(HOSTNAME)}`,
    `#define POLICY_MAX_OPEN_FILES ${MAX_OPEN_FILES}`,
    `#define POLICY_MAX_LOCKED_BYTES ${MAX_LOCKED_BYTES}`,
    defineList('POLICY_SOCKET_FAMILIES', Object.keys(SOCKET_FAMILIES)),
    defineList('POLICY_CAPABILITIES', capabilities),
    defineList('POLICY_SCRATCH_MOUNTS', SCRATCH_MOUNTS.map(describeScratch)),
    defineList('POLICY_MASKED_PATHS', MASKED_PATHS.map(quote)),
    defineList('POLICY_READ_ONLY_PATHS', READ_ONLY_PATHS.map(quote)),
    defineList('POLICY_RUN_FOLDERS', RUN_FOLDERS.map(quote)),
    defineList('POLICY_ETC_FILES', etcFiles),
    defineList('POLICY_HOST_MOUNTED_PATHS', MOUNTED_PATHS.map(quote)),
    defineList('POLICY_HOST_COPIED_PATHS', COPIED_PATHS.map(quote)),
    defineList('POLICY_HOST_FILTERED_FOLDERS', FILTERED_FOLDERS.map(quote)),
    defineList('POLICY_HOST_ALLOWED_SUBFOLDERS', ALLOWED_SUBFOLDERS.map(quote)),
    defineList('POLICY_HOST_HIDDEN_PATHS', HIDDEN_PATHS.map(quote)),
    '',
  ].join('\n');
}
