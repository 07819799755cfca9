import { expect, test } from '@jest/globals';
import { gql, sandbox } from '../support/index.js';

test('the base image is made at first use, has two spellings, and is listed', async () => {
  for (const image of ['base', 'callbox/base']) {
    const box = await sandbox({ image });
    await box.open({ path: '/etc/passwd', as: 'users' });
    expect((await box.read({ fd: 'users', count: 200 })).data.text).toContain('user:x:1000');
  }

  const { images } = await gql('{ images { name sizeBytes createdAt } }');
  expect(images).toContainEqual({
    name: 'base',
    sizeBytes: expect.any(Number),
    createdAt: expect.stringMatching(/Z$/),
  });
});
