// The checks on what an instructor publishes.
import { badInput, limitExceeded } from '#errors';
import { MAX_ATTEMPTS, MAX_STUDENTS, type NewPublication } from '#store';

const MAX_TEXT_LENGTH = 200;

function checkLine(what: string, text: string | null | undefined): void {
  if (text === '' || (text ?? '').length > MAX_TEXT_LENGTH || /[\p{Cc}\p{Cs}]/u.test(text ?? '')) {
    throw badInput(`${what} must be one line of 1 to ${MAX_TEXT_LENGTH} characters.`);
  }
}

export function checkPublication({ name, students, maxAttempts }: NewPublication): void {
  checkLine('name', name);
  if (typeof maxAttempts === 'number' && (maxAttempts < 0 || maxAttempts > MAX_ATTEMPTS)) {
    throw badInput(`maxAttempts must be from 0 to ${MAX_ATTEMPTS}.`);
  }
  if (students.length > MAX_STUDENTS) {
    throw limitExceeded(`There may be ${MAX_STUDENTS} students, but there are ${students.length}.`);
  }

  const seen = new Set<string>();
  for (const [index, student] of students.entries()) {
    for (const key of ['id', 'name', 'email'] as const) {
      checkLine(`students[${index}].${key}`, student[key]);
    }
    if (seen.has(student.id)) {
      throw badInput(
        `students[${index}] has the same id as an earlier one: ${JSON.stringify(student.id)}.`,
      );
    }
    seen.add(student.id);
  }
}
