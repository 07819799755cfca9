// A TCP proxy in front of the test's own server, which breaks connections as a network does.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

export async function startProxy(serverUrl) {
  const { hostname, port } = new URL(serverUrl);
  const links = new Set();
  let fatalText, budget;

  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: hostname, port: Number(port), noDelay: true });
    const cut = () => {
      links.delete(link);
      client.destroy();
      server.destroy();
    };
    const link = { cut, isStale: false, isSilent: false, passed: 0 };
    links.add(link);
    proxy.connections++;

    client.on('error', cut).on('close', cut);
    server.on('error', cut).on('end', () => client.end());
    client.on('data', (bytes) => (link.isStale ? client.resetAndDestroy() : server.write(bytes)));
    server.on('data', (bytes) => {
      if (link.isSilent) {
        return;
      }
      if (fatalText && bytes.includes(fatalText)) {
        fatalText = undefined;
        proxy.lost++;
        cut();
      } else if (link.passed + bytes.length > budget) {
        client.end(bytes.subarray(0, Math.max(0, budget - link.passed)));
        server.destroy();
      } else {
        link.passed += bytes.length;
        client.write(bytes);
      }
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const ownPort = listener.address().port;

  const proxy = {
    url: `http://127.0.0.1:${ownPort}`,
    connections: 0,
    lost: 0,

    /** The next answer with this text is cut off: the server has acted, and the client never hears. */
    loseAnswerWith: (text) => void (fatalText = text),
    /** Each connection ends, in the middle of whatever it carries, once it has brought this much. */
    cutAfter: (bytes) => void (budget = bytes),
    cutAll: () => links.forEach(({ cut }) => cut()),
    /** As a router that has forgotten them: the open connections are reset when they are next used. */
    goStale: () => links.forEach((link) => (link.isStale = true)),
    /** The open connections stay open, and bring nothing more. */
    goSilent: () => links.forEach((link) => (link.isSilent = true)),

    async close() {
      const closed = new Promise((resolve) => listener.close(resolve));
      proxy.cutAll();
      await closed;
    },
    reopen: () => once(listener.listen(ownPort, '127.0.0.1'), 'listening'),
  };
  return proxy;
}
