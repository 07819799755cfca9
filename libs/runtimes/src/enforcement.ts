// What a host cannot enforce.
import { fine, type Finding, warning } from './hosts/finding.js';

export const LIMIT_NAMES = ['memory', 'swap', 'processes', 'cpu'] as const;

export type LimitName = (typeof LIMIT_NAMES)[number];

export interface Gap {
  /** A limit that has no cgroup, ids that are not the sandbox's own, or set-user-ID bits. */
  readonly subject: LimitName | 'ids' | 'setuid';
  /** The helper holds that limit all the same, by measuring. */
  readonly isMeasured: boolean;
  /** For users, as "WHAT: FIX." */
  readonly sentence: string;
}

export function sentencesOf(gaps: readonly Gap[]): string[] {
  return gaps.map(({ sentence }) => sentence);
}

/** Those of `limits` that nothing holds, not even measuring. */
export function findUnheld(gaps: readonly Gap[], limits: readonly LimitName[]): Gap[] {
  return gaps.filter(
    ({ subject, isMeasured }) => !isMeasured && limits.some((name) => name === subject),
  );
}

/** For `callbox doctor`. `facts` is empty on docker. */
export function checkEnforcement(
  gaps: readonly Gap[],
  facts: { readonly cgroups?: string; readonly uid?: string },
): Finding[] {
  const findings = gaps.map(({ subject, sentence }) => {
    const [detail = '', fix = ''] = sentence.split(/: (.*)/);
    const check = subject === 'ids' ? 'id ranges' : subject === 'setuid' ? 'limits' : 'cgroups';
    return fix ? warning(check, `${detail}.`, `To mend it, ${fix}`) : warning(check, detail);
  });

  const version = facts.cgroups === undefined ? '' : `, by cgroup v${facts.cgroups}`;
  const passes = [
    ...(facts.uid === undefined ? [] : [fine('id ranges', 'A sandbox has 65,536 ids of its own.')]),
    fine('cgroups', `Memory, processes and CPU are limited${version}.`),
  ];
  return [
    ...passes.filter((pass) => !findings.some(({ check }) => check === pass.check)),
    ...findings,
  ];
}
