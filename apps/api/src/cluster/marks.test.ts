import { expect, test } from '@jest/globals';
import { Marks } from './marks.js';

const SECRET = Buffer.from('the secret of this cluster');

test('a mark is good once, in any order, and only at the node that it names', () => {
  const [writer, reader] = [new Marks(SECRET), new Marks(SECRET)];
  const [first, second] = [writer.write('a', 'b', { port: 80 }), writer.write('a', 'b')];

  expect(reader.read(first, 'c')).toBe('misdirected');
  expect(reader.read(second, 'b')).toMatchObject({ from: 'a' });
  expect(reader.read(first, 'b')).toMatchObject({ from: 'a', port: 80 });
  expect([reader.read(first, 'b'), reader.read(second, 'b')]).toEqual(['repeated', 'repeated']);
});

test("a mark that is altered, or is another cluster's, is refused", () => {
  const writer = new Marks(SECRET);
  const [text] = writer.write('a', 'b').split('.');
  const [, signature] = writer.write('a', 'b').split('.');
  const foreign = new Marks(Buffer.from('another')).write('a', 'b');

  for (const mark of [`${text}.${signature}`, text, '', '.', 'é.é', foreign]) {
    expect(new Marks(SECRET).read(mark, 'b')).toBe('misdirected');
  }
});
