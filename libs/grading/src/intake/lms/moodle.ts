// Moodle names a folder NAME_ID_assignsubmission_PLUGIN, or puts that before each file's name. In a team
// assignment the name and id are the group's, and the group of those who have none has no id.
import { type Exported, type Lms, partsOf } from './exported.js';

export const DEFAULT_GROUP = 'Default group';

/** Before 4.1, each member had a copy of the group's work, with the group's name before their own. */
const FORM =
  /^(?:Default group-)?(?<name>.+?)(?:_(?<id>\d+))?_assignsubmission_[a-z]+(?:_(?<file>.*))?$/s;

/** Moodle's upload splits a name at its underscores, and takes the second part for the participant or group. */
export function moodleFeedbackName(name: string, id: string): string {
  const words = name.match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['Participant'];
  return `${words.join(' ')}_${id}_assignsubmission_file_feedback.html`;
}

export const moodle: Lms = {
  recognizes: ({ name }) => FORM.test(name),

  read: (nodes) =>
    nodes.map((node): Exported => {
      const { name = '', id = '', file } = partsOf(node.name, FORM) ?? {};
      return {
        node,
        id: name,
        student: { system: 'moodle', lmsId: id, isLate: false },
        file: file || undefined,
        attempt: 0,
      };
    }),
};
