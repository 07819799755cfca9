// Decides whose each submission is. Where that is nobody or could be two people, it says so and picks none.
import { badInput } from '#errors';
import { groupOf } from '../intake/lms/brightspace.js';
import { DEFAULT_GROUP } from '../intake/lms/moodle.js';
import { listOf, Notes, quote } from '../intake/wording.js';
import type { Identity, Submission } from '../submission.js';
import type { Group, Member } from './groups.js';
import { Directory, type Person, wordsOf } from './people.js';
import type { Enrolled, Roster } from './roster.js';
import { simplified } from './table.js';

export type Described = Pick<Submission, 'id' | 'student' | 'origin'>;

export interface Match {
  /** Who submitted it in, if it is not in a group's name. */
  readonly sender?: Person | undefined;
  readonly group?: string | undefined;
  /** Everyone whom it may count for. */
  readonly people: readonly Person[];
}

interface Team {
  readonly name: string;
  readonly people: Set<Person>;
}

/** Its id without what was added to tell it from a namesake's. */
export function nameOf({ id, student }: Described): string {
  const suffix = `_${student?.lmsId}`;
  const isByName = ['canvas', 'moodle', 'brightspace'].includes(student?.system ?? '');
  return isByName && id.endsWith(suffix) ? id.slice(0, -suffix.length) : id;
}

export function describe({ name, label, ids }: Person): string {
  return name !== undefined && ids[0] !== undefined ? `${name} (${ids[0]})` : label;
}

/** Moodle's and Brightspace's numbers may be a group's or of another series, so the name has to agree. */
function mayBeCalled(person: Person | Enrolled, name: string): boolean {
  const row = wordsOf('row' in person ? person.row.cells.join(' ') : (person.name ?? ''));
  const own = wordsOf(person.name ?? '');
  return (
    (person.name === undefined && person.lmsId === undefined) ||
    wordsOf(name).every((word) => row.includes(word)) ||
    (own.length > 0 && own.every((word) => simplified(name).includes(word)))
  );
}

export class Matcher {
  /** The roster, and then those whom only a group has. */
  readonly people: Person[];
  readonly problems = new Notes();
  /** Those who may have sent a submission that nobody was given. */
  readonly possibleSubmissions = new Map<Person, string>();

  private readonly directory: Directory;
  private readonly teams = new Map<string, Team[]>();
  private readonly teamOf = new Map<Person, Team>();

  constructor(
    private readonly roster: Roster | undefined,
    groups: readonly Group[],
  ) {
    this.people = [...(roster?.people ?? [])];
    this.directory = new Directory(this.people);
    groups.forEach((group) => this.addGroup(group));
  }

  match(submission: Described): Match {
    const { id, student, origin } = submission;
    const { submitters = [] } = origin ?? {};
    if (submitters.length > 1) {
      return { group: id, people: submitters.flatMap((each) => this.enroll(each) ?? []) };
    }
    if (!this.roster) {
      submitters.forEach((each) => this.enroll(each));
    }

    const name = nameOf(submission);
    const teams = this.teamsCalled(name) ?? this.teamsCalled(groupOf(name)) ?? [];
    const found = this.sendersOf(submission);
    const [[team], [sender]] = [teams, found];
    // A folder called "1" can be a group's, or that of a student in another group.
    const mayBeAnothers = !student && found.some((person) => this.teamOf.get(person) !== team);
    if (team && teams.length === 1 && !mayBeAnothers) {
      return { group: team.name, people: [...team.people] };
    }
    if (sender && found.length === 1 && !team) {
      return this.sentBy(sender, submission);
    }

    const candidates = [...teams.map((each) => `the group ${each.name}`), ...found.map(describe)];
    if (candidates.length > 0) {
      this.problems.add(
        `${quote(id)} matches ${listOf(candidates)}, so it counts for none of them.`,
      );
    } else if (this.roster) {
      this.problems.add(
        `${quote(id)} matches nobody on the roster, so upload.csv lacks its grade.`,
      );
    } else if (this.teams.size > 0) {
      this.problems.add(
        `${quote(id)} matches no group and no member, so it counts for nobody else.`,
      );
    }
    found.forEach((person) => this.possibleSubmissions.set(person, id));
    return { people: [] };
  }

  private sentBy(sender: Person, { id, student }: Described): Match {
    const team = this.teamOf.get(sender);
    if (!team && student?.system === 'canvas' && /^(group|team)_?\d/.test(id)) {
      this.problems.add(
        `${quote(id)} counts only for ${quote(describe(sender))}. If it is a group's, name the other members with --groups.`,
      );
    }
    // Moodle's default group is everyone who has none. Before 4.1 it has a copy of a group's work for each member.
    const isOwn =
      team?.name === DEFAULT_GROUP ||
      (student?.system === 'moodle' && id.startsWith(`${team?.name}-`));
    return { sender, group: team?.name, people: team && !isOwn ? [...team.people] : [sender] };
  }

  private teamsCalled(name: string): Team[] | undefined {
    const alike = this.teams.get(simplified(name));
    const same = alike?.filter((team) => team.name === name);
    return same?.length ? same : alike;
  }

  private sendersOf(submission: Described): Person[] {
    const { directory, roster } = this;
    const { student, origin } = submission;
    const name = nameOf(submission);
    const orByName = (found: Person[]): Person[] =>
      found.length > 0 ? found : directory.withName(name);
    if (!student) {
      return orByName(directory.withId([name]));
    }

    const { system, lmsId } = student;
    const isOwnRoster = system === roster?.system && system !== 'brightspace';
    const found = isOwnRoster
      ? directory.withLmsId(lmsId)
      : directory.withId(origin?.submitters?.[0]?.ids ?? [lmsId]);
    if (system === 'moodle' || system === 'brightspace') {
      const agreeing = found.filter((person) => mayBeCalled(person, name));
      return isOwnRoster ? agreeing : orByName(agreeing);
    }
    if (system === 'canvas' && !isOwnRoster && found.length === 0) {
      return orByName(directory.withId([name]));
    }
    return found;
  }

  /** The person whom a group lists, who is added if new. Undefined if it could be two. */
  private enroll(identity: Identity): Person | undefined {
    const { directory, roster } = this;
    const { ids, name } = identity;
    const label = ids[0] ?? name ?? '';
    let found = directory.withId(ids);
    // A cell of members may hold names as well as ids.
    if (found.length === 0 && (ids.length === 0 || name === undefined)) {
      found = directory.withName(label);
    }
    if (found.length > 1) {
      this.problems.add(
        `The member ${quote(label)} matches ${listOf(found.map(describe))}, so none of them gets the group's grade.`,
      );
      return undefined;
    }

    const person = found[0] ?? { ids, name, label };
    if (found.length === 0) {
      this.people.push(person);
      if (roster) {
        this.problems.add(
          `The member ${quote(label)} is not on the roster, so upload.csv lacks their grade.`,
        );
      }
    }
    directory.add(person, { ids, name: name ?? (found.length === 0 ? label : undefined) });
    return person;
  }

  private addGroup({ name, members }: Group): void {
    const team = { name, people: new Set<Person>() };
    this.teams.set(simplified(name), [...(this.teams.get(simplified(name)) ?? []), team]);
    members.forEach((member) => this.addMember(team, member));
  }

  private addMember(team: Team, member: Member): void {
    const person = this.enroll(member);
    if (!person) {
      return;
    }
    const other = this.teamOf.get(person) ?? team;
    if (other !== team) {
      throw badInput(
        `${member.location}: ${quote(member.label)} is in both ${quote(other.name)} and ${quote(team.name)}.`,
      );
    }
    team.people.add(person);
    this.teamOf.set(person, team);
  }
}
