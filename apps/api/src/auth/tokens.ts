// A token is "cbxt_SANDBOX_KEYID_EXPIRY_SIGNATURE". It is signed and not stored, so a backend may make
// any number. The secret dies with the server, as the sandboxes do, unless it is a cluster's.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { TokenClaims } from './access.js';

const TOKEN = /^(cbxt_([0-9a-z]+)_([0-9a-z]+)_(\d{1,15}))_([0-9a-f]{64})$/;

export interface SignedClaims extends TokenClaims {
  readonly keyId: string;
}

export class Tokens {
  private readonly secret: Buffer;

  constructor(secret: Buffer = randomBytes(32)) {
    this.secret = createHmac('sha256', secret).update('tokens, version 1').digest();
  }

  write({ sandbox, keyId, expiresAt }: SignedClaims): string {
    const claims = `cbxt_${sandbox}_${keyId}_${expiresAt}`;
    return `${claims}_${this.sign(claims).toString('hex')}`;
  }

  /** Undefined for anything that this server, or its cluster, did not write. */
  read(token: string): SignedClaims | undefined {
    const [, claims, sandbox = '', keyId = '', expiresAt, signature = ''] = TOKEN.exec(token) ?? [];
    return claims && timingSafeEqual(this.sign(claims), Buffer.from(signature, 'hex'))
      ? { sandbox, keyId, expiresAt: Number(expiresAt) }
      : undefined;
  }

  private sign(claims: string): Buffer {
    return createHmac('sha256', this.secret).update(claims).digest();
  }
}
