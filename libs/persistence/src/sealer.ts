// Encrypts what is secret in a sandbox's record, with AES-256-GCM. The sandbox's id is authenticated with
// it, so sealed text that is copied to another record does not open.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { CallboxError } from '#errors';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const NO_KEY = new CallboxError(
  'UNAVAILABLE',
  "The sandbox's variables and previews were sealed with a key that this server does not have, so it cannot start. Its files are kept. The operator must put back sealing-key.json in the data folder, or the key in CALLBOX_SEALING_KEYS.",
);

function derive(key: string): Buffer {
  return Buffer.from(hkdfSync('sha256', key, '', 'sealed records, version 1', 32));
}

function tryOpen(key: Buffer, id: string, sealed: Buffer): string | undefined {
  try {
    const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES));
    decipher.setAAD(Buffer.from(id)).setAuthTag(sealed.subarray(-TAG_BYTES));
    const body = sealed.subarray(NONCE_BYTES, -TAG_BYTES);
    return Buffer.concat([decipher.update(body), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

export class Sealer {
  /** `load` gives the keys: the first seals, and each opens. */
  static async open(load: () => Promise<readonly string[]>): Promise<Sealer> {
    return new Sealer(load, (await load()).map(derive));
  }

  private constructor(
    private readonly load: () => Promise<readonly string[]>,
    private keys: readonly Buffer[],
  ) {}

  /** For signing what must outlast the server. */
  secretFor(purpose: string): Buffer {
    return Buffer.from(hkdfSync('sha256', this.keys[0] as Buffer, '', purpose, 32));
  }

  seal(id: string, text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.keys[0] as Buffer, nonce).setAAD(Buffer.from(id));
    const parts = [nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()];
    return Buffer.concat(parts).toString('base64');
  }

  async unseal(id: string, sealed: string): Promise<string> {
    const bytes = Buffer.from(sealed, 'base64');
    const open = (): string | undefined =>
      this.keys.map((key) => tryOpen(key, id, bytes)).find((text) => text !== undefined);
    let text = open();
    if (text === undefined) {
      // A database may have been copied into this one since the server started.
      this.keys = (await this.load()).map(derive);
      text = open();
    }
    if (text === undefined) {
      throw NO_KEY;
    }
    return text;
  }
}
