// Sockets for a test to start from, all on its sandbox's own loopback.

export const LOOPBACK = '127.0.0.1';

function domainOf({ host }) {
  return host === undefined ? 'AF_UNIX' : host.includes(':') ? 'AF_INET6' : 'AF_INET';
}

/** A new socket named `as`, with that address. Gives the result of bind. */
export async function bound(box, as, address, type = 'SOCK_STREAM', more = '') {
  await box.socket({ domain: domainOf(address), type, as });
  return box.bind({ fd: as, address }, more);
}

/** A new socket named `as`, connected to that address. Gives the result of connect. */
export async function dialled(box, as, address, type = 'SOCK_STREAM', more = '') {
  await box.socket({ domain: domainOf(address), type, as });
  return box.connect({ fd: as, address }, more);
}

/** Descriptor 3, "listener", has accepted descriptor 4, "client", as descriptor 5, "server". */
export async function connection(box, address = { host: LOOPBACK, port: 7000 }) {
  await bound(box, 'listener', address);
  await box.listen({ fd: 'listener' });
  await dialled(box, 'client', address);
  return box.accept({ fd: 'listener', as: 'server' });
}
