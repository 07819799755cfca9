// Declares the tests of the catalog's calls. test/catalog/coverage.test.ts reads these declarations,
// so their first arguments must be literals. Each also checks that its test really saw what it says.
import { expect, test } from '@jest/globals';
import { results } from './box.js';

/** A test of what `call` does when it succeeds. */
export function works(call, sentence, body) {
  test(`${call} ${sentence}`, async () => {
    await body();
    const seen = results.filter((result) => result.call === call && result.state !== 'BLOCKED');
    expect(seen.map(({ errno }) => errno)).toContain(null);
  });
}

/** A test in which `call` fails with `errno`. The body returns that call's result. */
export function fails(call, errno, sentence, body) {
  test(`${call} fails with ${errno} ${sentence}`, async () => {
    // isatty alone fails with 0, as it does in C.
    const ret = call === 'isatty' ? 0 : -1;
    expect(await body()).toMatchObject({ call, state: 'RETURNED', ret, errno });
  });
}
