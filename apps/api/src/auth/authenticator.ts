import { timingSafeEqual } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Cluster } from '#cluster';
import { CallboxError } from '#errors';
import { Sealer } from '#persistence';
import { hashKey, idOfKey } from '#store';
import { Access, ADMINISTRATOR_TENANT, Key, unauthenticated } from './access.js';
import { Keyring } from './keyring.js';
import { ADMIN_KEY } from './keys.module.js';
import { Tokens } from './tokens.js';

const MAX_KNOWN_HEADERS = 10_000;
const MAX_HEADER_LENGTH = 1024;

const HOW =
  'Send "Authorization: Bearer KEY", with the administrator\'s key or one from "callbox keys create".';

export function bearerOf(header: unknown): string | undefined {
  return typeof header === 'string' && header.length <= MAX_HEADER_LENGTH
    ? /^Bearer +(\S+) *$/i.exec(header)?.[1]
    : undefined;
}

export function isSameKey(given: string, expected: string): boolean {
  return timingSafeEqual(Buffer.from(hashKey(given)), Buffer.from(hashKey(expected)));
}

/** Identifies the sender of an Authorization header. `Access.hold` checks revocation and expiry. */
@Injectable()
export class Authenticator {
  /** By header, and by the key or token in it, so that every spelling shares one rate limiter. */
  private readonly known = new Map<unknown, Access>();
  private readonly knownBearers = new Map<string, Access>();
  private readonly administrator = new Key('admin', ADMINISTRATOR_TENANT);
  private readonly tokens: Tokens;

  constructor(
    @Inject(ADMIN_KEY) private readonly administratorKey: string,
    private readonly keyring: Keyring,
    @Inject(Cluster) cluster: Cluster | null,
    sealer: Sealer,
  ) {
    const shared = cluster?.directory.secret;
    // With the administrator's key in it, so that a change of that key ends the tokens that it made.
    this.tokens = new Tokens(shared, shared ?? sealer.secretFor(hashKey(administratorKey)));
  }

  async identify(header: unknown): Promise<Access> {
    return this.known.get(header) ?? this.learn(header);
  }

  mint({ key }: Access, sandbox: string, expiresAt: number): string {
    return this.tokens.write({ sandbox, keyId: key.id, expiresAt });
  }

  private async learn(header: unknown): Promise<Access> {
    const bearer = bearerOf(header);
    if (bearer === undefined) {
      throw new CallboxError('UNAUTHENTICATED', `There is no key. ${HOW}`);
    }
    const verified = this.knownBearers.get(bearer) ?? (await this.verify(bearer));
    const access = this.knownBearers.get(bearer) ?? verified;

    for (const map of [this.known, this.knownBearers]) {
      if (map.size >= MAX_KNOWN_HEADERS) {
        map.clear();
      }
    }
    this.known.set(header, access);
    this.knownBearers.set(bearer, access);
    return access;
  }

  private async verify(bearer: string): Promise<Access> {
    if (isSameKey(bearer, this.administratorKey)) {
      return new Access(this.administrator, bearer);
    }
    if (bearer.startsWith('cbxt_')) {
      return this.verifyToken(bearer);
    }

    const key = idOfKey(bearer) === undefined ? undefined : await this.keyring.find(bearer);
    if (!key) {
      throw new CallboxError('UNAUTHENTICATED', `That is not the key, or it was revoked. ${HOW}`);
    }
    return new Access(key, bearer);
  }

  private async verifyToken(token: string): Promise<Access> {
    const { administrator } = this;
    const claims = this.tokens.read(token);
    const key =
      claims &&
      (claims.keyId === administrator.id ? administrator : await this.keyring.withId(claims.keyId));
    if (!key) {
      throw unauthenticated(
        'That token is damaged, its key was revoked, or the server has restarted since. Get a new one.',
      );
    }
    return new Access(key, token, claims);
  }
}
