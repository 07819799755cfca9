import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { connect } from '#client';
import { startServer } from '../../support/server.js';
import { newTenant } from '../tenants/support.js';
import { resultOf, store, storedBytes, submit } from './support.js';

const DATA_MB = 100;

let server;

function peakMb() {
  const status = readFileSync(`/proc/${server.process.pid}/status`, 'utf8');
  return /VmHWM:\s+(\d+)/.exec(status)[1] / 1024;
}

beforeAll(async () => {
  server = await startServer();
});

afterAll(() => server.stop());

test('the server stores and grades a large assignment without ever holding it whole', async () => {
  const course = await newTenant(server, 'course');
  await resultOf(course, await submit(course, await store(course)));
  const [before, storedBefore] = [peakMb(), await storedBytes(course)];

  // They are out of order and of odd sizes, so that no file starts where a stored part does.
  const files = ['b', 'a'].map((path) => ({ path, data: randomBytes((DATA_MB << 19) + 7) }));
  const sum = createHash('md5').update(files[0].data).update(files[1].data).digest('hex');
  const source = JSON.stringify({
    name: 'Large',
    provide: ['a', 'b'],
    limits: { diskMb: 256, memoryMb: 512 },
    tests: [{ name: 'sum', run: 'cat b a | md5sum', expect: { stdout: `${sum}  -\n` } }],
  });
  const { grading } = connect({ url: server.url, key: course.key });
  const { id } = await grading.storeAssignment({ source, files });

  expect(await resultOf(course, await submit(course, id))).toEqual({ status: 'GRADED', score: 1 });
  expect(peakMb() - before).toBeLessThan(DATA_MB);
  expect(readdirSync(server.dataDir).filter((name) => name.startsWith('upload'))).toEqual([]);

  await grading.deleteAssignment(id);
  expect(await storedBytes(course)).toBe(storedBefore);
}, 120_000);
