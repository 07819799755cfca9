// Three lists decide what a sandbox may reach, and a destination must be on all of them: the
// operator's, the tenant's if it has one, and the sandbox's own.
import { CallboxError } from '#errors';
import {
  covers,
  hostNameOf,
  isAddressPattern,
  MAX_PATTERNS,
  parsePatterns,
  type Pattern,
  portsFor,
  type Route,
} from './patterns.js';

const PATTERNS_SHOWN = 20;

export interface NetworkSettings {
  readonly networkAllow: readonly Pattern[];
  readonly networkRoutes: readonly Route[];
  /** What one sandbox may send and receive in all. */
  readonly networkMb: number;
}

export const NO_NETWORK: NetworkSettings = {
  networkAllow: [],
  networkRoutes: [],
  networkMb: 0,
};

export interface NetworkTenant {
  readonly name: string;
  /** Left out: all that the operator allows. It may change at any time. */
  readonly networkAllow?: readonly Pattern[] | undefined;
}

export interface NetworkInput {
  readonly allow: readonly string[];
}

function forbidden(text: string, who: string, allowed: readonly Pattern[], fix: string): Error {
  const shown = allowed.slice(0, PATTERNS_SHOWN).map((each) => each.text);
  const list = shown.join(', ') + (allowed.length > shown.length ? ' and more' : '');
  return new CallboxError(
    'FORBIDDEN',
    `network.allow has "${text}", and ${who} allows ${list ? `only ${list}` : 'no names'}. The operator can add it ${fix}.`,
  );
}

export class Policy {
  constructor(
    readonly settings: NetworkSettings,
    readonly tenant: NetworkTenant,
  ) {}

  /** Throws FORBIDDEN unless a sandbox of this tenant may ask for all of them. */
  check(wanted: NetworkInput | null | undefined): void {
    const allow = wanted?.allow ?? [];
    const address = allow.slice(0, MAX_PATTERNS).find(isAddressPattern);
    if (address !== undefined) {
      throw new CallboxError(
        'FORBIDDEN',
        `network.allow has the address ${JSON.stringify(address.slice(0, 100))}, and only names can be allowed. The operator can give it a name in CALLBOX_NETWORK_ROUTES.`,
      );
    }

    const { settings, tenant } = this;
    for (const pattern of parsePatterns(allow)) {
      if (tenant.networkAllow && !covers(tenant.networkAllow, pattern)) {
        const fix = 'with "callbox network set"';
        throw forbidden(pattern.text, "this tenant's list", tenant.networkAllow, fix);
      }
      if (!covers(settings.networkAllow, pattern)) {
        const fix = 'to CALLBOX_NETWORK_ALLOW';
        throw forbidden(pattern.text, 'this server', settings.networkAllow, fix);
      }
    }
  }

  /** The ports at which a sandbox that asked for `own` may reach the host now. */
  portsFor(own: readonly Pattern[], host: string): number[] {
    const { settings, tenant } = this;
    const name = hostNameOf(host);
    return name === undefined
      ? []
      : [own, settings.networkAllow, tenant.networkAllow ?? own]
          .map((patterns) => portsFor(patterns, name))
          .reduce((common, ports) => common.filter((port) => ports.includes(port)));
  }
}
