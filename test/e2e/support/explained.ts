import { expect } from '@jest/globals';

/** What an explanation says when the sandbox's state holds no cause. */
export const NO_CAUSE = 'No cause was found';

/**
 * Makes the rows' steps as one batch. A row is a step, the errno that it must give, and a part of its
 * explanation. A step that stands alone must succeed.
 */
export async function expectExplained(box, rows) {
  const table = rows.map((row) => (Array.isArray(row) ? row : [row, null]));
  const { results } = await box.batch(
    table.map(([step]) => step),
    { each: 'explanation' },
  );

  const wrong = results.filter(({ errno, explanation }, index) => {
    const [, wanted, part] = table[index];
    return (
      errno !== wanted || (wanted === null ? explanation !== null : !explanation.includes(part))
    );
  });
  expect(wrong.map(({ trace, explanation }) => `${trace.slice(-150)}: ${explanation}`)).toEqual([]);
}
