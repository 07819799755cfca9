// Autolab names a handin EMAIL_VERSION_FILE. It puts the address before the last two parts of
// VERSION_FILE, so an underscore in FILE gives VERSION_EMAIL_FILE. An older course has the address twice.
import { type Exported, type Lms, partsOf } from './exported.js';

const FORMS = [
  /^(?<email>[^@\s]+@[A-Za-z\d.-]+)_(?:\k<email>_)?(?<version>\d+)_(?<file>.+)$/s,
  /^(?<version>\d+)_(?<email>[^@\s]+@[A-Za-z\d.-]+)_(?<file>[^_]+_[^_]+)$/s,
];

export const autolab: Lms = {
  recognizes: ({ name }) => partsOf(name, ...FORMS) !== undefined,

  read: (nodes) =>
    nodes.map((node): Exported => {
      const { email = '', version, file } = partsOf(node.name, ...FORMS) ?? {};
      return {
        node,
        id: email,
        student: { system: 'autolab', lmsId: email, isLate: false },
        file,
        attempt: Number(version),
      };
    }),
};
