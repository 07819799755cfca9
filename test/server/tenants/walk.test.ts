// Walks every root field of the served schema and every route of the running server, as each kind of
// stranger to a sandbox, a student among them. Whatever it has no rule for fails, so nothing new can be forgotten.
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import {
  buildClientSchema,
  getIntrospectionQuery,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isObjectType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';
import { CALLS } from '#syscalls';
import { startServer } from '../../support/server.js';
import { look, RIGHT, store, submit } from '../grading/support.js';
import { publish } from '../students/support.js';
import { Bearer, codeOf, logOf, newTenant } from './support.js';

const ABSENT = '0'.repeat(24);

/** Every place where a client gives an id, beside the arguments named `sandbox` and `command`. */
const SANDBOX_IDS = [
  'sandbox(id)',
  'extendSandbox(id)',
  'destroySandbox(id)',
  'stopSandbox(id)',
  'startSandbox(id)',
];
const PREVIEW_IDS = ['deletePreview(id)'];
const IDS_WITHIN_A_SANDBOX = ['awaitCall(id)', 'callFinished(id)'];

/** The fields that take the id of one of a tenant's assignments, publications, submissions or checkpoints. */
const STORED_IDS = {
  checkpoint: ['checkpoint', 'compareCheckpoints', 'restoreCheckpoint', 'deleteCheckpoint'],
  assignment: ['assignment', 'deleteAssignment', 'submit', 'publishAssignment'],
  publication: ['publication', 'issueStudentLinks', 'withdrawStudentLinks', 'deletePublication'],
  submission: [
    'submission',
    'awaitSubmission',
    'retrySubmission',
    'scoreSubmission',
    'deleteSubmission',
    'submissionProgress',
  ],
};

/** The fields that do not answer NOT_FOUND to another tenant, with what they do answer. */
const ANSWERS = {
  sandboxes: () => [{ id: neighbours }],
  tenant: () => ({ name: 'neighbour' }),
  images: () => expect.any(Array),
  createSandbox: () => ({ id: expect.not.stringContaining(victim) }),
  destroySandbox: () => false,
  assignments: () => [],
  storeAssignment: () => ({ id: expect.not.stringContaining(owned.assignment) }),
  gradingFingerprint: () => expect.stringMatching(/^[\da-f]{64}$/),
  deleteAssignment: () => false,
  deleteSubmission: () => false,
  publications: () => [],
  deletePublication: () => false,
  checkpoints: () => [],
  deleteCheckpoint: () => false,
  deleteImage: () => false,
  deletePreview: () => false,
};

/** Those of them that a token may use, and that answer it in the same way. */
const ANSWERED_TO_TOKENS = ['deletePreview'];

const ADMINISTRATORS = ['nodes'];

/** Subscriptions that are silent until something of the tenant's own happens. environments/labels.test.ts has a stranger for each. */
const SILENT = ['anySandboxEnded'];

const NOT_FOR_TOKENS = [
  ...ADMINISTRATORS,
  ...SILENT,
  'setNetwork',
  ...Object.keys(ANSWERS),
  'extendSandbox',
  'stopSandbox',
  'createSandboxToken',
  'createCheckpoint',
  'createImage',
  ...Object.values(STORED_IDS).flat(),
];

/** Statuses for no key, another tenant's key, another sandbox's token and another student's token. */
const ROUTES = [
  [/^(GET|HEAD) \/(healthz|readyz)$/, [200, 200, 200, 200]],
  [/^(GET|HEAD) \/(console\/:name)?$/, [200, 200, 200, 200]],
  [/^(GET|HEAD) \/graphiql\/:name$/, [200, 200, 200, 200]],
  [/^(GET|HEAD) \/metrics$/, [401, 403, 403, 401]],
  [/^(GET|HEAD) \/submit(\/:name)?$/, [200, 200, 200, 200]],
  // The student's own overview.
  [/^(GET|HEAD) \/student$/, [401, 401, 401, 200]],
  // With a body that has no files.
  [/^POST \/student\/attempts$/, [401, 401, 401, 400]],
  [/^(GET|HEAD) \/student\/attempts\/:id(\/feedback)?$/, [401, 401, 401, 404]],
  // With no query. The fields are walked on their own.
  [/^(GET|POST) \/graphql$/, [401, 400, 400, 401]],
  [/^(HEAD|OPTIONS) \/graphql$/, [401, 405, 405, 401]],
  [/^\w+ \/sandboxes\/:id\//, [401, 404, 404, 401]],
  [/^(GET|HEAD) \/checkpoints\/:id\/archive$/, [401, 404, 403, 401]],
  // With a body that is no tar.
  [/^POST \/checkpoints$/, [401, 400, 403, 401]],
  // With a body that has no tests, or no name. grading/api.test.ts sends a good one as a stranger.
  [/^POST \/assignments/, [401, 400, 403, 401]],
];

const SAMPLES = {
  Int: 1,
  Float: 1,
  Long: 1,
  Handle: 1,
  Boolean: true,
  ID: '1',
  String: 'a',
  Bytes: 'a',
  Mode: '0644',
  SandboxInput: { throwaway: true },
  CommandInput: { argv: ['true'] },
  GradingFileInput: { path: 'tests/1.run', data: 'true' },
  StudentInput: { id: 'ann' },
  Call: { mkdir: { path: 'a' } },
};

let server, schema, fields, owner, victim, owned, neighbours, nobody, neighbour, token;
let classmate, student;

function sample(wrapped) {
  const type = getNullableType(wrapped);
  if (isListType(type)) {
    return [sample(type.ofType)];
  }
  if (type.name in SAMPLES) {
    return SAMPLES[type.name];
  }
  if (isEnumType(type)) {
    return type.getValues()[0].name;
  }
  const required = Object.values(type.getFields()).filter(isRequiredInputField);
  return Object.fromEntries(required.map((field) => [field.name, sample(field.type)]));
}

/** What the argument must be to point into the sandbox, if it can. */
function pointer(field, { name, type }, sandbox) {
  if (getNamedType(type).name !== 'ID') {
    return undefined;
  }
  const kind = Object.keys(STORED_IDS).find((each) => STORED_IDS[each].includes(field.name));
  if (kind && name !== 'sandbox') {
    return sandbox === victim ? owned[name === 'assignment' ? name : kind] : sandbox;
  }
  if (name === 'sandbox' || SANDBOX_IDS.includes(`${field.name}(${name})`)) {
    return sandbox;
  }
  if (PREVIEW_IDS.includes(`${field.name}(${name})`)) {
    return sandbox === victim ? owned.preview : `${sandbox}.p1`;
  }
  return name === 'command' ? `${sandbox}.1` : undefined;
}

function requestFor(field, sandbox) {
  const given = field.args.filter(
    (each) =>
      isRequiredArgument(each) ||
      pointer(field, each, sandbox) ||
      each.name === 'input' ||
      (field.name === 'storeAssignment' && each.name === 'files'),
  );
  const list = (print) => (given.length > 0 ? `(${given.map(print).join(', ')})` : '');
  const type = getNamedType(field.type);
  const leaf = isLeafType(type) ? '' : ['id', 'name'].find((name) => name in type.getFields());

  return [
    `${field.operation} ${list(({ name, type }) => `$${name}: ${type}`)} {
      ${field.name}${list(({ name }) => `${name}: $${name}`)} ${leaf === '' ? '' : `{ ${leaf ?? '__typename'} }`}
    }`,
    Object.fromEntries(
      given.map((each) => [each.name, pointer(field, each, sandbox) ?? sample(each.type)]),
    ),
  ];
}

/** Calls `check` with a sender for each field, over each transport that carries it. */
async function walk(bearer, check) {
  const socket = bearer.connect();
  for (const field of fields) {
    await check(field.name, (id) => socket.first(...requestFor(field, id)));
    if (field.operation !== 'subscription') {
      await check(field.name, (id) => bearer.post(...requestFor(field, id)));
    }
  }
  await socket.dispose();
}

async function expectNotFound(name, send) {
  const [real, absent] = await Promise.all([send(victim), send(ABSENT)]);
  const text = ({ data, errors }) => JSON.stringify({ name, data, errors });

  expect([name, codeOf(real)]).toEqual([name, 'NOT_FOUND']);
  const anyId = new RegExp([victim, ...Object.values(owned)].join('|'), 'g');
  expect(text(real).replace(anyId, ABSENT)).toBe(text(absent));
}

beforeAll(async () => {
  server = await startServer({ CALLBOX_LOG_LEVEL: 'debug' });
  owner = await newTenant(server, 'owner');
  neighbour = await newTenant(server, 'neighbour');
  nobody = new Bearer(server);

  victim = await owner.create({ files: [{ path: 'secret', data: 'kept' }] });
  const assignment = await store(owner);
  const { id } = await owner.ask(`mutation { createCheckpoint(sandbox: "${victim}") { id } }`);
  owned = { assignment, submission: await submit(owner, assignment), checkpoint: id };
  const published = await publish(owner, 'lab');
  ({ ann: classmate, bob: student } = published);
  owned.publication = published.id;
  owned.attempt = (await classmate.attempt(RIGHT)).id;
  owned.preview = (
    await owner.ask(`mutation { createPreview(sandbox: "${victim}", port: 80) { id } }`)
  ).id;
  neighbours = await neighbour.create();
  // Of the same tenant, so that only the token's own bounds keep it out.
  token = await owner.tokenFor(await owner.create());

  schema = buildClientSchema((await token.post(getIntrospectionQuery({ oneOf: true }))).data);
  fields = ['query', 'mutation', 'subscription'].flatMap((operation) =>
    Object.values(schema.getRootType(operation).getFields()).map((field) => ({
      ...field,
      operation,
    })),
  );
});

afterAll(() => server.stop());

test('every root field, and every id that a client can give, has a rule in this test', () => {
  const isId = ({ type }) => getNamedType(type).name === 'ID';
  const ids = Object.values(schema.getTypeMap()).flatMap((type) => {
    const members =
      isObjectType(type) || isInputObjectType(type) ? Object.values(type.getFields()) : [];
    if (isInputObjectType(type)) {
      return members.filter(isId).map(({ name }) => `${type.name}.${name}`);
    }
    const isRoot = ['Query', 'Mutation', 'Subscription'].includes(type.name);
    return members.flatMap((field) =>
      field.args
        .filter((each) => isId(each) && !(isRoot && pointer(field, each, victim)))
        .map(({ name }) => `${field.name}(${name})`),
    );
  });
  const pointless = fields.filter(
    (field) => !field.args.some((each) => pointer(field, each, victim)),
  );

  expect(fields.length).toBeGreaterThan(250);
  expect(ids.sort()).toEqual([...IDS_WITHIN_A_SANDBOX, 'SandboxInput.from'].sort());
  expect(pointless.map(({ name }) => name).filter((name) => !(name in ANSWERS))).toEqual([
    ...ADMINISTRATORS,
    ...SILENT,
  ]);
});

test.each([
  ['no key', () => nobody],
  ["a student's token", () => student],
])('with %s, every field is refused and no WebSocket is let in', async (_, stranger) => {
  for (const field of fields) {
    const answer = await stranger().post(...requestFor(field, victim));
    expect([field.name, answer.status, codeOf(answer)]).toEqual([
      field.name,
      401,
      'UNAUTHENTICATED',
    ]);
  }
  expect(await stranger().connect().closed).toBe(4403);
});

test("to another tenant's key, every field answers as if the sandbox had never existed", async () => {
  await walk(neighbour, async (name, send) => {
    if (name in ANSWERS) {
      expect((await send(victim)).data).toEqual({ [name]: ANSWERS[name]() });
    } else if (ADMINISTRATORS.includes(name)) {
      expect([name, codeOf(await send(victim))]).toEqual([name, 'FORBIDDEN']);
    } else if (!SILENT.includes(name)) {
      await expectNotFound(name, send);
    }
  });
});

test("another tenant's checkpoint is not there for a sandbox of one's own", async () => {
  for (const mutation of [
    (id) => `createSandbox(input: { from: "${id}" }) { id }`,
    (id) => `restoreCheckpoint(sandbox: "${neighbours}", id: "${id}")`,
  ]) {
    await expectNotFound(mutation(''), (id) =>
      neighbour.post(`mutation { ${mutation(id === victim ? owned.checkpoint : id)} }`),
    );
  }
});

test("to another sandbox's token, every field is forbidden or finds nothing", async () => {
  await walk(token, async (name, send) => {
    if (ANSWERED_TO_TOKENS.includes(name)) {
      expect((await send(victim)).data).toEqual({ [name]: ANSWERS[name]() });
    } else if (NOT_FOR_TOKENS.includes(name)) {
      expect([name, codeOf(await send(victim))]).toEqual([name, 'FORBIDDEN']);
    } else {
      await expectNotFound(name, send);
    }
  });
});

test('a stopped sandbox is as hidden from strangers as a running one, and none of them starts it', async () => {
  const stopped = await owner.create({ persist: {} });
  await owner.ask(`mutation { stopSandbox(id: "${stopped}") { id } }`);
  const absent = `p${'0'.repeat(23)}`;
  const text = ({ data, errors }) => JSON.stringify({ data, errors });
  // The calls of the catalog all find their sandbox in one way.
  const walked = fields.filter(
    (field) =>
      field.args.some((each) => pointer(field, each, stopped)) &&
      (!CALLS.has(field.name) || field.name === 'mkdir'),
  );

  for (const stranger of [neighbour, token]) {
    const socket = stranger.connect();
    for (const field of walked) {
      const send = async (id) => text(await socket.first(...requestFor(field, id)));
      const real = (await send(stopped)).replaceAll(stopped, absent);
      expect([field.name, real]).toEqual([field.name, await send(absent)]);
    }
    await socket.dispose();
    expect((await stranger.fetch(`/sandboxes/${stopped}/archive`)).status).toBe(404);
  }
  expect(await neighbour.ids()).toEqual([neighbours]);
  expect(await owner.ask(`{ sandbox(id: "${stopped}") { state } }`)).toEqual({ state: 'STOPPED' });
});

test('every route has a rule in this test, and holds each stranger to it', async () => {
  const routes = logOf(server)
    .filter(({ msg }) => msg === 'route added')
    .flatMap(({ method, route }) => [method].flat().map((each) => [each, route]));
  expect(routes).toContainEqual(['POST', '/graphql']);

  for (const [method, route] of routes) {
    const path = route
      .replace('attempts/:id', `attempts/${owned.attempt}`)
      .replace('submit/:name', 'submit/main.js')
      .replace(':id', route.startsWith('/checkpoints') ? owned.checkpoint : victim)
      .replace('console/:name', 'console/icon.svg')
      .replace(':name', 'start.js')
      .replace(/\*|:\w+/, 'work/secret');
    const options = {
      method,
      headers: { 'content-type': 'application/json' },
      body: ['GET', 'HEAD'].includes(method) ? undefined : '{}',
    };
    const statuses = [];
    for (const stranger of [nobody, neighbour, token, student]) {
      statuses.push((await stranger.fetch(path, options)).status);
    }

    const name = `${method} ${route}`;
    expect([name, statuses]).toEqual([name, ROUTES.find(([rule]) => rule.test(name))?.[1]]);
  }
});

test('none of that has touched the sandbox, the submission, the checkpoint or the attempt', async () => {
  const query = `{ sandbox(id: "${victim}") {
    previews { id } history { call } processes { pid } snapshot { entries { path content { text } } }
  } }`;

  expect(await look(owner, owned.submission, 'name')).toEqual({ name: 's01' });
  expect((await classmate.overview()).attempts).toMatchObject([{ id: owned.attempt }]);
  expect(await owner.ask('{ checkpoints { id } }')).toEqual([{ id: owned.checkpoint }]);
  expect(await owner.ask(query)).toEqual({
    previews: [{ id: owned.preview }],
    history: [],
    processes: [expect.anything()],
    snapshot: { entries: [{ path: '/work/secret', content: { text: 'kept' } }] },
  });
});
