import { expect, test } from '@jest/globals';
import { PeerTokens } from './peer-tokens.js';

const SECRET = Buffer.from('the secret of this cluster');

test('a peer token is good once, in any order, and only at the node that it names', () => {
  const [writer, reader] = [new PeerTokens(SECRET), new PeerTokens(SECRET)];
  const [first, second] = [writer.write('a', 'b', { port: 80 }), writer.write('a', 'b')];

  expect(reader.read(first, 'c')).toBe('misdirected');
  expect(reader.read(second, 'b')).toMatchObject({ from: 'a' });
  expect(reader.read(first, 'b')).toMatchObject({ from: 'a', port: 80 });
  expect([reader.read(first, 'b'), reader.read(second, 'b')]).toEqual(['repeated', 'repeated']);
});

test("a peer token that is altered, or is another cluster's, is refused", () => {
  const writer = new PeerTokens(SECRET);
  const [text] = writer.write('a', 'b').split('.');
  const [, signature] = writer.write('a', 'b').split('.');
  const foreign = new PeerTokens(Buffer.from('another')).write('a', 'b');

  for (const token of [`${text}.${signature}`, text, '', '.', 'é.é', foreign]) {
    expect(new PeerTokens(SECRET).read(token, 'b')).toBe('misdirected');
  }
});
