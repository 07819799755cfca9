// An instructor's requests, and a student's as the page makes them.
import { connect } from '#client';
import { store } from '../grading/support.js';
import { Bearer } from '../tenants/support.js';

export class Student extends Bearer {
  /** The answer's JSON, with its status. */
  async json(path, options = {}) {
    const response = await this.fetch(path, options);
    return { ...(await response.json()), http: response.status };
  }

  overview() {
    return this.json('/student');
  }

  /** `work` has each file's text by its path, or is the text of greet.sh. */
  send(work, more = {}) {
    const files = Object.entries<string>(typeof work === 'string' ? { 'greet.sh': work } : work);
    const listing = files.map(([path, data]) => ({ path, size: Buffer.byteLength(data) }));
    const line = JSON.stringify({ files: listing, ...more });
    const body = new Blob([`${line}\n`, ...files.map(([, data]) => data)]);
    return this.json('/student/attempts', { method: 'POST', body });
  }

  /** Every answer about the attempt's progress, until one is as wanted. */
  async follow(id, isWanted = ({ state }) => state === 'done') {
    const seen = [];
    do {
      const answer = await this.json(`/student/attempts/${id}?known=${seen.at(-1)?.version ?? ''}`);
      if (answer.http !== 200) {
        throw new Error(JSON.stringify(answer));
      }
      seen.push(answer);
    } while (!isWanted(seen.at(-1)));
    return seen;
  }

  /** Gives the attempt once it has a result. */
  async attempt(work) {
    return (await this.follow((await this.send(work)).id)).at(-1);
  }

  async feedback(id) {
    return (await this.fetch(`/student/attempts/${id}/feedback`)).text();
  }
}

/** Publishes to the students "ann" and "bob", under a name of the test's choice. */
export async function publish(
  course,
  name,
  { source = undefined, files = undefined, ...options } = {},
) {
  const { publications } = connect({ url: course.server.url, key: course.key });
  const assignment = await store(course, source, files);
  const students = [{ id: 'ann', name: 'Ann Lee' }, { id: 'bob' }];
  const { id } = await publications.publish(assignment, { name, students, ...options });
  const links = await publications.issueLinks(id, ['ann', 'bob']);
  const [ann, bob] = links.map(({ token }) => new Student(course.server, token));
  return { publications, id, assignment, ann, bob, url: links[0].url };
}
