// Answers a sandbox's DNS queries. Nothing is passed on to a real name server, so a query carries no
// data out.
import { decode, encode, type Packet, RECURSION_AVAILABLE, RECURSION_DESIRED } from 'dns-packet';

const NO_REPLY = Buffer.alloc(0);
const SERVER_FAILURE = 2;
const NO_SUCH_NAME = 3;

export interface NameSource {
  /** Records a refusal. */
  admits(name: string): boolean;
  /** The name's address inside the sandbox. */
  addressOf(name: string): Promise<string>;
}

async function replyTo(query: Packet, names: NameSource): Promise<Buffer> {
  const [question, ...others] = query.questions ?? [];
  if (query.type !== 'query' || !question || others.length > 0) {
    return NO_REPLY;
  }
  const reply = (code: number, answers: Packet['answers'] = []): Buffer => {
    const flags = RECURSION_DESIRED | RECURSION_AVAILABLE | code;
    return encode({ type: 'response', id: query.id, flags, questions: [question], answers });
  };

  const { name, type } = question;
  // Programs look up the name of any address that they print. That is no attempt to get out.
  if (type === 'PTR' || !names.admits(name)) {
    return reply(NO_SUCH_NAME);
  }
  if (type !== 'A') {
    return reply(0);
  }
  return names.addressOf(name).then(
    (data) => reply(0, [{ type, name, ttl: 0, data }]),
    () => reply(SERVER_FAILURE),
  );
}

export async function answerQuery(query: Buffer, names: NameSource): Promise<Buffer> {
  try {
    return await replyTo(decode(query), names);
  } catch {
    return NO_REPLY;
  }
}
