// libpq's "sslrootcert=system", which pg would take for the name of a file.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** OpenSSL's default, on Debian, Fedora, SUSE, and Alpine or macOS. Node 20 cannot ask for it. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** In a folder, OpenSSL reads only the certificates that are named by their hash. */
function certificatesIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => /^[0-9a-f]{8}\.\d+$/.test(name)).map((name) => join(folder, name));
}

/** Undefined on a system that has none, such as a slim container. Node's own are then used. */
function readSystemRoots(): string[] | undefined {
  const { SSL_CERT_FILE, SSL_CERT_DIR = '' } = process.env;
  const paths = [
    ...(SSL_CERT_FILE ? [SSL_CERT_FILE] : BUNDLES.filter(existsSync).slice(0, 1)),
    ...SSL_CERT_DIR.split(delimiter).flatMap(certificatesIn).filter(existsSync),
  ];
  return paths.length > 0 ? paths.map((path) => readFileSync(path, 'utf8')) : undefined;
}

/** Gives a URL that pg understands, and the authorities to trust if they are the system's. */
export function resolveSystemRoots(connectionString: string): { url: string; ca?: string[] } {
  const url = new URL(connectionString);
  const { searchParams } = url;
  if (searchParams.get('sslrootcert') !== 'system') {
    return { url: connectionString };
  }

  // Anybody can get a certificate from a public authority, so only the name in it proves anything.
  const mode = searchParams.get('sslmode') ?? 'verify-full';
  if (mode !== 'verify-full') {
    throw new Error(`sslmode=${mode} is too weak for sslrootcert=system, which needs verify-full`);
  }
  searchParams.delete('sslrootcert');
  searchParams.set('sslmode', mode);
  return { url: url.href, ca: readSystemRoots() };
}
