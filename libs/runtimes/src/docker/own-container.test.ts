import { expect, test } from '@jest/globals';
import { pathOnHost } from './own-container.js';

test("a container's folder is found on its host through the innermost mount that holds it", () => {
  const mounts = [
    { Source: '/volumes/a', Destination: '/tmp' },
    { Source: '/srv/b', Destination: '/tmp/inner' },
    { Source: '', Destination: '/tmp/tmpfs' },
  ];
  const folders = ['/tmp', '/tmp/inner/x', '/tmp/innermost', '/tmp/tmpfs', '/tmpx'];

  expect(folders.map((folder) => pathOnHost(folder, mounts))).toEqual([
    '/volumes/a',
    '/srv/b/x',
    '/volumes/a/innermost',
    undefined,
    undefined,
  ]);
});
