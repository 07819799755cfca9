import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { RIGHT } from '../server/grading/support.js';
import { publish, Student } from '../server/students/support.js';
import { Bearer } from '../server/tenants/support.js';
import { startCluster } from '../support/cluster.js';
import { has } from '../support/prerequisites.js';

(has('postgres') ? describe : describe.skip)("students' links in a cluster", () => {
  let cluster, course;

  const onEachNode = ({ key }) => cluster.nodes.map((node) => new Student(node, key));

  beforeAll(async () => {
    cluster = await startCluster([{ CALLBOX_GRADING_JOBS: '0' }, {}]);
    course = new Bearer(cluster.nodes[0], cluster.nodes[0].key);
  }, 180_000);

  afterAll(() => cluster?.stop());

  test('one node takes an attempt and follows it while another grades it, and both honour a withdrawal', async () => {
    const { publications, id, ann } = await publish(course, 'nodes');
    const [here, there] = onEachNode(ann);
    const attempt = await here.attempt(RIGHT);
    expect(attempt.result.score).toBe(2);
    expect(await there.feedback(attempt.id)).toContain('2 / 2');
    expect((await publications.files(attempt.id))[0].data.text).toBe(RIGHT);

    await publications.withdrawLinks(id, ['ann']);
    expect([(await here.overview()).http, (await there.overview()).http]).toEqual([401, 401]);
  });

  test('the last attempt cannot be used on two nodes at once', async () => {
    const { ann } = await publish(course, 'race', { maxAttempts: 1 });
    const answers = await Promise.all(
      [1, 2, 3].flatMap(() => onEachNode(ann).map((each) => each.send(RIGHT))),
    );

    expect(answers.filter(({ http }) => http === 200)).toHaveLength(1);
    expect((await ann.overview()).attempts).toHaveLength(1);
  });
});
