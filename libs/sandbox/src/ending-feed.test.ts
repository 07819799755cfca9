import { expect, test } from '@jest/globals';
import { MemoryBudget, Reservation } from '#memory';
import { EndingFeed } from './ending-feed.js';
import { Endings, SandboxEnding } from './endings.js';

test('unread endings are charged until they are read, and a feed with no room for one fails', async () => {
  const endings = new Endings();
  const memory = new Reservation(new MemoryBudget(1 << 20).all);
  const feed = new EndingFeed(endings, { name: 'shop' }, [], memory);
  const labels = [{ key: 'user', value: 'a'.repeat(256) }];
  const end = (id) => endings.add('shop', new SandboxEnding({ id, labels }, 'destroyed'));

  end('first');
  expect(memory.bytes).toBeGreaterThan(512);
  expect((await feed.next()).value.sandbox).toBe('first');
  expect(memory.bytes).toBe(0);

  for (let count = 0; count < 2000; count++) {
    end(String(count));
  }
  await expect(feed.next()).rejects.toMatchObject({ details: { limit: 'memory' } });
});
