// Reads the sentences of a container's `unenforced`, each of which is "WHAT: FIX."
import { fine, type Finding, warning } from './hosts/finding.js';
import type { Facts } from './native/machine-checks.js';

export const LIMIT_NAMES = ['memory', 'swap', 'processes', 'cpu'] as const;

export type LimitName = (typeof LIMIT_NAMES)[number];

/** The limit that a sentence is about, which then has no cgroup to enforce it. */
export function limitOf(sentence: string): LimitName | undefined {
  return LIMIT_NAMES.find((name) => sentence.toLowerCase().startsWith(`${name} `));
}

/** The sentences about those of `limits` that are enforced neither by a cgroup nor by measuring. */
export function findUnheld(unenforced: readonly string[], limits: readonly LimitName[]): string[] {
  return unenforced.filter(
    (sentence) =>
      limits.some((name) => name === limitOf(sentence)) && !sentence.includes('held by measuring'),
  );
}

/** For `callbox doctor`. `facts` is empty on docker. */
export function checkEnforcement(unenforced: readonly string[], facts: Facts): Finding[] {
  const findings = unenforced.map((sentence) => {
    const [detail = '', fix = ''] = sentence.split(/: (.*)/);
    const check = limitOf(sentence) ? 'cgroups' : /\bids\b/.test(sentence) ? 'id ranges' : 'limits';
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
