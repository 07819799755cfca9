import { expect, test } from '@jest/globals';
import { loadSettings, requiredLimitsOf } from './settings.js';

const requiredWith = (variables) =>
  requiredLimitsOf(loadSettings({ CALLBOX_DATA_DIR: '/none', ...variables }));

test.each(['127.0.0.1', '127.8.0.1', '::1', '::ffff:127.0.0.1', 'localhost'])(
  'a server on %s may run without limits',
  (host) => expect(requiredWith({ CALLBOX_HOST: host })).toEqual([]),
);

test.each(['0.0.0.0', '::', '192.0.2.1', '127.example.com'])('a server on %s may not', (host) => {
  expect(requiredWith({ CALLBOX_HOST: host })).toEqual(['memory', 'swap', 'processes', 'cpu']);
});

test('the operator waives limits by their names, and in no other way', () => {
  const waiving = (names) => requiredWith({ CALLBOX_HOST: '::', CALLBOX_ALLOW_UNENFORCED: names });
  expect(waiving('cpu, swap')).toEqual(['memory', 'processes']);
  expect(() => waiving('true')).toThrow(/CALLBOX_ALLOW_UNENFORCED must be .*memory/);
});
