// A token is "cbxt_SANDBOX_KEYID_EXPIRY_SIGNATURE". It is signed and not stored, so a backend may make
// any number. The secret lasts as long as the sandbox can: an ordinary one's dies with the server, unless
// it is a cluster's.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { handleIn } from '#sandbox';
import type { TokenClaims } from './access.js';

const TOKEN = /^(cbxt_([0-9a-z]+)_([0-9a-z]+)_(\d{1,15}))_([0-9a-f]{64})$/;

export interface SignedClaims extends TokenClaims {
  readonly keyId: string;
}

function derive(secret: Buffer): Buffer {
  return createHmac('sha256', secret).update('tokens, version 1').digest();
}

export class Tokens {
  private readonly secret: Buffer;
  private readonly persistentSecret: Buffer;

  constructor(secret: Buffer | undefined, persistentSecret: Buffer) {
    this.secret = derive(secret ?? randomBytes(32));
    this.persistentSecret = derive(persistentSecret);
  }

  write({ sandbox, keyId, expiresAt }: SignedClaims): string {
    const claims = `cbxt_${sandbox}_${keyId}_${expiresAt}`;
    return `${claims}_${this.sign(sandbox, claims).toString('hex')}`;
  }

  /** Undefined for anything that this server, or its cluster, did not write. */
  read(token: string): SignedClaims | undefined {
    const [, claims, sandbox = '', keyId = '', expiresAt, signature = ''] = TOKEN.exec(token) ?? [];
    return claims && timingSafeEqual(this.sign(sandbox, claims), Buffer.from(signature, 'hex'))
      ? { sandbox, keyId, expiresAt: Number(expiresAt) }
      : undefined;
  }

  private sign(sandbox: string, claims: string): Buffer {
    const secret = handleIn(sandbox) ? this.persistentSecret : this.secret;
    return createHmac('sha256', secret).update(claims).digest();
  }
}
