// The image's health check. It finds the server by the variables alone, since to load the settings
// would cost several times as much, every few seconds.
import { get } from 'node:http';

const LOOPBACK_FOR = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const listensOn = process.env.CALLBOX_HOST || '127.0.0.1';
const host = LOOPBACK_FOR[listensOn] ?? listensOn;
const port = process.env.CALLBOX_PORT || 4000;

function report(isHealthy, detail) {
  console.log(`${host} port ${port}: ${detail}`);
  process.exit(isHealthy ? 0 : 1);
}

get({ host, port, path: '/healthz' }, ({ statusCode }) =>
  report(statusCode === 200, `status ${statusCode}`),
).on('error', (error) => report(false, error.message));
