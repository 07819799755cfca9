// Host names, the patterns that allow them, and the routes that send one to a fixed place.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { badInput, limitExceeded } from '#errors';

const DEFAULT_PORTS = [80, 443];
const LABELS = /^[a-z\d_-]{1,63}(\.[a-z\d_-]{1,63})*$/;
const MAX_NAME_LENGTH = 253;
const MAX_TEXT_LENGTH = 300;

export const MAX_PATTERNS = 256;

export interface Destination {
  readonly host: string;
  readonly port: number;
}

export interface Pattern {
  /** A name, `*.` and a name for all that are below it, or `*` for every name. */
  readonly host: string;
  readonly ports: readonly number[];
  /** In its normal spelling. */
  readonly text: string;
}

export interface Route {
  readonly from: Destination;
  readonly to: Destination;
}

function quote(text: string): string {
  return JSON.stringify(text.slice(0, MAX_TEXT_LENGTH));
}

export function showDestination({ host, port }: { host: string; port: number | null }): string {
  return port === null ? host : `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
}

/**
 * In lower case and without a final dot. Undefined for what is no name, such as an address in any
 * spelling: a resolver reads "2130706433" and "0x7f.1" as 127.0.0.1.
 */
export function hostNameOf(text: string): string | undefined {
  const name = text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).replace(/\.$/, '');
  const isNumeric = /(^|\.)(\d+|0x[\da-f]*)$/.test(name);
  return name.length <= MAX_NAME_LENGTH && LABELS.test(name) && !isNumeric ? name : undefined;
}

/** Reads `HOST` or `HOST:PORT`, with an IPv6 address in brackets. */
export function splitPort(text: string): { host: string; port: number | undefined } | undefined {
  if (text.length > MAX_TEXT_LENGTH) {
    return undefined;
  }
  const [, inBrackets, plain, digits] =
    /^(?:\[([^\]]+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = inBrackets === undefined || isIP(inBrackets) === 6 ? (inBrackets ?? plain) : '';
  const port = digits === undefined ? undefined : Number(digits);
  return host && port !== 0 && (port ?? 0) <= 65_535 ? { host, port } : undefined;
}

/** People write an international name as they read it, and programs ask for its ASCII form. */
function writtenName(text: string): string | undefined {
  return hostNameOf(/^[\p{L}\p{M}\p{N}._-]+$/u.test(text) ? domainToASCII(text) : text);
}

export function isAddressPattern(text: string): boolean {
  const host = splitPort(text)?.host ?? text.slice(0, MAX_TEXT_LENGTH);
  return isIP(host) !== 0 || (/^[\w.]+$/.test(host) && isIP(domainToASCII(host)) !== 0);
}

export function parsePattern(given: string): Pattern {
  const { host: written = '', port } = splitPort(given) ?? {};
  const wildcard = /^\*(\.(?=.)|$)/.exec(written)?.[0] ?? '';
  const name = written === '*' ? '' : writtenName(written.slice(wildcard.length));
  if (name === undefined) {
    throw badInput(
      isAddressPattern(given)
        ? `${quote(given)} is an address, and only names can be allowed. The operator can give it a name in CALLBOX_NETWORK_ROUTES.`
        : `${quote(given)} is not a name such as "packages.example", "*.mirror.example" or "git.example:22". Leave out any scheme and path.`,
    );
  }
  const host = wildcard + name;
  return {
    host,
    ports: port === undefined ? DEFAULT_PORTS : [port],
    text: showDestination({ host, port: port ?? null }),
  };
}

export function parsePatterns(texts: readonly string[]): Pattern[] {
  if (texts.length > MAX_PATTERNS) {
    throw limitExceeded(
      `A list may have ${MAX_PATTERNS} names, but has ${texts.length}. A pattern such as "*.example.org" stands for many.`,
    );
  }
  return [...new Map(texts.map(parsePattern).map((each) => [each.text, each])).values()];
}

/** `host` may itself be a pattern's, and then all that it stands for must match. */
function matchesHost({ host: allowed }: Pattern, host: string): boolean {
  return allowed === host || (allowed.startsWith('*') && host.endsWith(allowed.slice(1)));
}

/** The ports at which the patterns allow this host. */
export function portsFor(patterns: readonly Pattern[], host: string): number[] {
  return [...new Set(patterns.flatMap((each) => (matchesHost(each, host) ? each.ports : [])))];
}

/** Whether the patterns allow all that `wanted` stands for. */
export function covers(patterns: readonly Pattern[], wanted: Pattern): boolean {
  const allowed = portsFor(patterns, wanted.host);
  return wanted.ports.every((port) => allowed.includes(port));
}

export function parseRoute(text: string): Route {
  const [from, to, ...rest] = text.split('=').map(splitPort);
  const name = from && writtenName(from.host);
  const target = to && (isIP(to.host) ? to.host : writtenName(to.host));
  if (!name || !from.port || !target || !to.port || rest.length > 0) {
    throw badInput(
      `${quote(text)} is not a route such as "packages.example:443=10.0.0.5:8443". Both sides need a port.`,
    );
  }
  return { from: { host: name, port: from.port }, to: { host: target, port: to.port } };
}
