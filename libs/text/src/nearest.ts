const MOST_EDITS = 2;

/** How many letters must be added, dropped or changed to turn one word into the other. */
function editsBetween(first: string, second: string): number {
  let row = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (const letter of first) {
    const above = row;
    row = [];
    above.forEach((edits, index) => {
      const changed = (above[index - 1] ?? Infinity) + (letter === second[index - 1] ? 0 : 1);
      row.push(Math.min(changed, edits + 1, (row[index - 1] ?? Infinity) + 1));
    });
  }
  return row.at(-1) ?? 0;
}

function lettersOf(word: string): string {
  return [...word].sort().join('');
}

/** The name that was most likely meant, if any is close. Swapped letters count as one slip. */
export function nearest(given: string, names: Iterable<string>): string | undefined {
  const word = given.toLowerCase();
  const close = [...names]
    .filter((name) => Math.abs(name.length - word.length) <= MOST_EDITS)
    .map((name) => ({ name, edits: editsBetween(word, name.toLowerCase()) }))
    .filter(({ edits }) => edits <= MOST_EDITS)
    .map(({ name, edits }) => ({
      name,
      cost: lettersOf(name.toLowerCase()) === lettersOf(word) ? edits / 4 : edits,
    }));
  return close.sort((first, second) => first.cost - second.cost)[0]?.name;
}
