import { server } from './client.js';

/** `route` is "file" or "archive", with its query. With a body it is a PUT. */
export function transfer(box, route, body, { headers, ...options } = {}) {
  return fetch(server.url.replace('/graphql', `/sandboxes/${box.id}/${route}`), {
    method: body === undefined ? 'GET' : 'PUT',
    headers: { authorization: `Bearer ${server.key}`, ...headers },
    duplex: 'half',
    body,
    ...options,
  });
}
