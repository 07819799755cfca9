// Each preview is an origin of its own, with its secret as the first label of the host's name.

const PATTERN = /^(https?):\/\/\*\.((?:[a-z\d-]{1,63}\.)*[a-z][a-z\d-]{0,62})(:\d{1,5})?\/?$/i;

/** Under localhost, only a label like this is a preview's. It is loose, to catch a truncated one. */
const LIKE_A_SECRET = /^p?[\da-f]{16,}$/;

export function isPreviewPattern(text: string): boolean {
  return PATTERN.test(text) && URL.canParse(text.replace('*', 'a'));
}

export class PreviewOrigins {
  /** The server's port, once it listens. */
  port = 0;
  readonly scheme: string;
  private readonly suffix: string;

  /** Such as "https://*.example.com". Left out: names under localhost, which browsers resolve. */
  constructor(private readonly pattern: string | undefined) {
    const [, scheme = 'http', domain = 'localhost'] = PATTERN.exec(pattern ?? '') ?? [];
    this.scheme = scheme.toLowerCase();
    this.suffix = `.${domain.toLowerCase()}`;
  }

  /** In a cluster, the port is that of the node which the client reached. */
  urlOf(secret: string, port = this.port): string {
    return new URL((this.pattern ?? `http://*.localhost:${port}`).replace('*', secret)).href;
  }

  /** What stands in the secret's place in a Host header, or undefined if the request is the API's. */
  secretIn(host = ''): string | undefined {
    const name = host.toLowerCase().replace(/\.?(:\d*)?$/, '');
    if (!name.endsWith(this.suffix)) {
      return undefined;
    }
    const secret = name.slice(0, -this.suffix.length);
    return this.suffix !== '.localhost' || LIKE_A_SECRET.test(secret) ? secret : undefined;
  }
}
