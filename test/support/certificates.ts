// A certificate authority of a test's own, made with openssl.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

export interface KeyPair {
  /** The paths of two PEM files. */
  readonly cert: string;
  readonly key: string;
}

export interface Authority extends KeyPair {
  /** For a host or a user of that name. */
  issue(name: string): KeyPair;
}

function makePair(folder: string, name: string, flags: readonly string[]): KeyPair {
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const request = 'req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' ');
  const files = ['-subj', `/CN=${name}`, '-out', cert, '-keyout', key];
  execFileSync('openssl', [...request, ...files, ...flags], { stdio: 'pipe' });
  return { cert, key };
}

/** Its files are in `folder`, which it makes. */
export function makeAuthority(folder: string): Authority {
  mkdirSync(folder, { recursive: true });
  const own = makePair(folder, 'authority', []);
  const issue = (name: string): KeyPair =>
    makePair(folder, name, [
      ...['-CA', own.cert, '-CAkey', own.key],
      ...['-addext', `subjectAltName=DNS:${name}`, '-addext', 'basicConstraints=CA:FALSE'],
    ]);
  return { ...own, issue };
}
