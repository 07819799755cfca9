// Images have Docker's names on both runtimes. One of a single word, such as "c", is short for
// "callbox/c", so that ours never replace an image that a daemon has for other purposes.
import { badInput } from '#errors';

export const OUR_PREFIX = 'callbox/';

export const HOST_IMAGE = 'host';

export const BASE_IMAGE = `${OUR_PREFIX}base`;

/** A name goes into a request's path, so no part of it may be "..", nor hold "?" or "%". */
const REFERENCE = /^(?=.{1,255}$)[a-z0-9][\w.:-]*(\/[a-z0-9][\w.:-]*)*(@sha256:[a-f0-9]{64})?$/;

const WORD = '[a-z0-9]+([._-][a-z0-9]+)*';

const NEW_NAME = new RegExp(`^(?=.{1,80}$)(${WORD}(:\\d+)?/)*${WORD}(:\\w[\\w.-]*)?$`);

export function isReference(name: string): boolean {
  return REFERENCE.test(name);
}

export function checkNewName(name: string): void {
  if (!NEW_NAME.test(name)) {
    throw badInput(
      `${JSON.stringify(name)} cannot name an image. Use at most 80 lower-case letters and digits, ` +
        'parted by ".", "_", "-" or "/", with a ":TAG" if you like.',
    );
  }
  if (shortName(name) === HOST_IMAGE) {
    throw badInput(`The name "${HOST_IMAGE}" is kept for the machine's own programs.`);
  }
}

/** The one spelling of a name that lists show: "c" for "callbox/c:latest". */
export function shortName(name: string): string {
  return name.replace(/:latest$/, '').replace(/^callbox\/(?=[^/:@]+$)/, '');
}

/** What Docker calls the image that we would store under this name. */
export function dockerName(name: string): string {
  const short = shortName(name);
  return /[/:@]/.test(short) ? short : OUR_PREFIX + short;
}

/** The version is a tag or a digest. */
export function splitReference(name: string): { repository: string; version: string } {
  const [tagged = '', digest] = name.split('@');
  const [, repository = tagged, tag] = /^(.*):([^/:]*)$/.exec(tagged) ?? [];
  return { repository, version: digest ?? tag ?? 'latest' };
}
