// A database URL holds a password, so no message quotes it.

export interface PostgresAddress {
  /** For messages: the host, the port and the database. */
  readonly place: string;
  readonly connectionString: string;
}

export function addressOf(text: string): PostgresAddress | undefined {
  // Before a socket's folder, as in "user@/name?host=/run/postgresql", libpq allows an empty host.
  const whole = text.trim().replace(/^(\w+:\/\/[^/]*@)\//, '$1localhost/');
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  // An unescaped "/", "?" or "#" in a password moves its parts to where they would be shown.
  const isMisread = url?.username === '' && /^[^@]*:\/\/[^@]*:[^@=]*@/.test(whole);
  const strays = [url?.pathname, ...(url?.searchParams.keys() ?? [])].join();
  if (!url || isMisread || url.hash !== '' || strays.includes('@')) {
    return undefined;
  }

  // Without this, pg gives "sslmode" meanings of its own.
  if (url.searchParams.get('sslmode') !== 'no-verify') {
    url.searchParams.set('uselibpqcompat', 'true');
  }
  const place = (url.searchParams.get('host') ?? url.host) + url.pathname;
  return { place, connectionString: url.href };
}
