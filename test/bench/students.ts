// A class that submits by its links, against the same builds and runs with no sandbox. All submit at the same
// moment, which is the hardest way to submit within a minute, and each then makes the requests of the page.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { Agent, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { AttemptProgress, AttemptView } from '#grading-worker';
import { CLI, serverEnvironment, startServer } from '../support/server.js';
import { gradeBare, inFolder, writeClass } from './grading.js';
import { repeats } from './measure.js';
import type { Row } from './row.js';

const STUDENTS = repeats(400);
const AGENT = new Agent({ keepAlive: true, maxFreeSockets: STUDENTS });

/** As the page waits between two requests for progress. */
const PAUSE_MS = 300;

/** With node:http, since `fetch` would take several times as much of the CPUs that the server is measured on. */
async function send(link: URL, path: string, body?: Buffer): Promise<string> {
  const headers = { authorization: `Bearer ${link.hash.slice(1)}` };
  const sent = request(new URL(path, link), {
    method: body ? 'POST' : 'GET',
    headers,
    agent: AGENT,
  });
  const [response] = (await once(sent.end(body), 'response')) as [IncomingMessage];
  const answer = await text(response);
  if (response.statusCode !== 200) {
    throw new Error(`A student was refused: ${answer}`);
  }
  return answer;
}

/** Resolves with the time at which the student had the feedback. Unlike the page, it repeats no request. */
async function submit(link: URL, source: Buffer): Promise<number> {
  const ask = (path: string, body?: Buffer): Promise<string> => send(link, path, body);
  await ask('student');
  const line = JSON.stringify({ files: [{ path: 'copy.c', size: source.length }] });
  const { id } = JSON.parse(
    await ask('student/attempts', Buffer.concat([Buffer.from(`${line}\n`), source])),
  ) as AttemptView;
  for (let known = ''; ; await sleep(PAUSE_MS)) {
    const { version, result } = JSON.parse(
      await ask(`student/attempts/${id}?known=${known}`),
    ) as AttemptProgress;
    if (result) {
      if (result.score !== result.maxScore) {
        throw new Error(`An attempt was not graded as it should be: ${JSON.stringify(result)}`);
      }
      await Promise.all([ask('student'), ask(`student/attempts/${id}/feedback`)]);
      return performance.now();
    }
    known = version;
  }
}

/** Returns the milliseconds from the first request to the last feedback. */
async function submitAll(folder: string): Promise<number> {
  // An empty value leaves the setting at its default, which the tests' servers do not have.
  const server = await startServer({ CALLBOX_RUNTIME: 'native', CALLBOX_SPARE_SANDBOXES: '' });
  const callbox = async (key: string, ...words: string[]): Promise<string> => {
    const env = serverEnvironment(server.dataDir, { CALLBOX_API_KEY: key });
    return (await promisify(execFile)(process.execPath, [CLI, ...words], { env, cwd: folder }))
      .stdout;
  };

  try {
    const ids = Array.from({ length: STUDENTS }, (_, number) => `s${number}`);
    writeFileSync(join(folder, 'roster.csv'), ['id', ...ids].join('\n'));
    // A tenant, since the administrator has no quotas.
    const { key } = JSON.parse(await callbox(server.key, 'keys', 'create', 'course', '--json')) as {
      key: string;
    };
    await callbox(
      key,
      'publish',
      'assignment.yaml',
      '--server',
      server.url,
      '--roster',
      'roster.csv',
    );
    const rows = [
      ...readFileSync(join(folder, 'copy-links.csv'), 'utf8').matchAll(/^(s\d+),,,(.+),/gm),
    ];

    const start = performance.now();
    const ends = await Promise.all(
      rows.map(([, id = '', link = '']) =>
        submit(new URL(link), readFileSync(join(folder, 'class', id, 'copy.c'))),
      ),
    );
    if (ends.length !== STUDENTS) {
      throw new Error(`Only ${ends.length} students had links.`);
    }
    return Math.max(...ends) - start;
  } finally {
    await server.stop();
  }
}

export function studentsSubmitting(): Promise<Row> {
  return inFolder(async (folder) => {
    writeClass(folder, STUDENTS);
    return {
      work: `${STUDENTS} students submit at once, until the last has feedback`,
      figure: await submitAll(folder),
      baseline: 'the same builds and tests with no sandbox',
      baselineFigure: await gradeBare(folder),
      target: 2,
    };
  });
}
