import { describe, expect, test } from '@jest/globals';
import { isPublicAddress } from './addresses.js';
import { covers, parsePattern, parsePatterns, parseRoute } from './patterns.js';
import { NO_NETWORK, Policy } from './policy.js';

const words = (text) => text.trim().split(/\s+/);

describe('an address', () => {
  test.each(
    words(`0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 100.100.100.200 127.0.0.1 127.255.255.254 168.63.129.16
      169.254.169.254 172.16.0.1 172.31.255.255 192.0.0.192 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1
      198.51.100.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255
      :: ::1 0:0:0:0:0:0:0:1 ::127.0.0.1 ::7f00:1 ::ffff:127.0.0.1 ::FFFF:a9fe:a9fe ::ffff:8.8.8.8 ::ffff:0:a00:1
      64:ff9b::a00:1 64:ff9b::127.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2001:0:4136:e378:8000:63bf:3fff:fdd2
      100::1 2001:db8::1 3fff::1 5f00::1 fc00::1 fd00:ec2::254 fe80::1 fe80::1%lo fec0::1 ff02::1
      2606:4700::1%eth0 2130706433 0x7f.1 0177.0.0.1 127.1 010.8.8.8 134744072 localhost`),
  )('%s is refused', (address) => {
    expect(isPublicAddress(address, [])).toBe(false);
  });

  test.each(words('8.8.8.8 100.128.0.1 172.15.255.255 172.32.0.1 2606:4700::1111'))(
    '%s is public',
    (address) => expect(isPublicAddress(address, ['127.0.0.1', 'fe80::1'])).toBe(true),
  );

  test("is refused when it is the server's own, however it is spelled", () => {
    const own = ['8.8.4.4', '2606:4700::a'];
    const spellings = ['8.8.4.4', '2606:4700:0:0:0:0:0:000A', '2606:4700::0.0.0.10'];
    expect(spellings.filter((each) => isPublicAddress(each, own))).toEqual([]);
  });
});

describe('a pattern', () => {
  test.each([
    ['Packages.Example.', 'packages.example'],
    ['*.Mirror.example:8080', '*.mirror.example:8080'],
    ['bücher.example', 'xn--bcher-kva.example'],
    ['*:443', '*:443'],
  ])('%s is read as %s', (given, text) => expect(parsePattern(given).text).toBe(text));

  test.each([
    '',
    'a b',
    'a.example\n',
    `${'a'.repeat(64)}.example`,
    ...words(`. *. *example a.*.example **.example a..example a:0 a:65536 a: https://a.example a.example/b
      u@a.example 10.0.0.1 [::1]:80 ::1 2130706433 0x7f.1 *.0.0.1 １２７.０.０.１`),
  ])('%j is refused', (given) => expect(() => parsePattern(given)).toThrow(/name/));

  test.each([
    ['a.example', 'a.example:443', true],
    ['a.example:80 a.example:443', 'a.example', true],
    ['*.a.example', 'b.c.a.example', true],
    ['*.a.example', '*.b.a.example', true],
    ['*', '*.example', true],
    ['a.example:443', 'a.example', false],
    ['a.example', 'a.example:22', false],
    ['a.example', '*.a.example', false],
    ['*.a.example', 'a.example', false],
    ['*.a.example', 'evila.example', false],
    ['*.a.example', '*.example', false],
    ['*.example', '*', false],
  ])('list %s covers %s: %s', (list, wanted, answer) => {
    expect(covers(parsePatterns(words(list)), parsePattern(wanted))).toBe(answer);
  });

  test('never matches an address, even as "*"', () => {
    const all = parsePatterns(['*']);
    const policy = new Policy({ ...NO_NETWORK, networkAllow: all }, { name: 'shop' });
    const hosts = words('a.example 127.0.0.1 127.0.0.1. 127.1 0X7F000001 017700000001 ::1 8.8.8.8');
    expect(hosts.filter((host) => policy.portsFor(all, host).length > 0)).toEqual(['a.example']);
  });
});

test('a route needs a name, a place and both ports', () => {
  expect(parseRoute('A.example:443=[fd00::5]:8443')).toEqual({
    from: { host: 'a.example', port: 443 },
    to: { host: 'fd00::5', port: 8443 },
  });
  for (const text of words('a=b:1 a:1=b a:1 *.a:1=b:1 1.2.3.4:1=b:1 a:1=b:1=c:1 a:1=::1:1')) {
    expect(() => parseRoute(text)).toThrow('is not a route');
  }
});
