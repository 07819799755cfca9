// first-release-data.tgz is a data folder that the first release wrote, at migration 0005, with
// answers.json: its keys, and what that release answered to one query. That release then copied it
// into PostgreSQL and served it, and first-release-postgres.sql.gz is the dump. Never make either again.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { connect } from '#client';
import { queryPostgres, startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { startServer } from '../support/server.js';
import { Student } from './students/support.js';

const dataDir = mkdtempSync(join(tmpdir(), 'callbox-upgrade-'));
execFileSync('tar', ['-xzf', 'test/server/first-release-data.tgz', '-C', dataDir]);
const stored = JSON.parse(readFileSync(join(dataDir, 'answers.json'), 'utf8'));

afterAll(() => rmSync(dataDir, { recursive: true }));

describe.each(['SQLite', ...(has('postgres') ? ['PostgreSQL'] : [])])('on %s', (kind) => {
  let server, postgres;

  async function restoreDump() {
    postgres = await startPostgres();
    const url = await postgres.newDatabase();
    const dump = gunzipSync(readFileSync('test/server/first-release-postgres.sql.gz'));
    await queryPostgres(url, dump.toString());
    return url;
  }

  beforeAll(async () => {
    const data =
      kind === 'SQLite'
        ? { CALLBOX_DATA_DIR: dataDir }
        : { CALLBOX_DATABASE_URL: await restoreDump() };
    server = await startServer({ ...data, CALLBOX_API_KEY: '' });
  });

  afterAll(async () => {
    await server.stop();
    await postgres?.stop();
  });

  async function ask(query) {
    const headers = { authorization: `Bearer ${stored.key}`, 'content-type': 'application/json' };
    const body = JSON.stringify({ query });
    return (await fetch(server.url, { method: 'POST', headers, body })).json();
  }

  test("the first release's keys, quotas, checkpoints and results read as they did there", async () => {
    expect(server.key).toBe(stored.administratorKey);
    expect(await ask(stored.query)).toEqual({ data: stored.data });
  });

  test('its checkpoint starts a sandbox', async () => {
    const { data } = await ask(`mutation {
    createSandbox(input: { from: "${stored.data.checkpoints[0].id}" }) { id }
    runCommand(command: { shell: "stat -c %a notes.txt; cat notes.txt" }) { stdout { text } }
  }`);
    expect(data.runCommand.stdout.text).toBe('600\nfirst draft');
  });

  test('its assignment can be published, and takes an attempt', async () => {
    const { grading, publications } = connect({ url: server.url, key: stored.key });
    const [assignment] = await grading.assignments();
    const { id } = await publications.publish(assignment.id, { students: [{ id: 'ann' }] });
    const [{ token }] = await publications.issueLinks(id, ['ann']);
    const ann = new Student(server, token);

    expect(await ann.overview()).toMatchObject({ assignment: assignment.name, required: [] });
    expect((await ann.attempt('echo hello $1')).result).toMatchObject({ status: 'graded' });
  });
});
