// CPUS, OWN and SPAWN: choosing CPUs, giving /work an owner, and starting controlled processes.
import { randomInt } from 'node:crypto';
import { CallboxError, limitExceeded } from '#errors';
import { errnoMessage } from '#syscalls';
import { checkCount, checkRange, MAX_GROUPS, RANGES } from '../limits.js';
import type { HelperConnection } from './connection.js';
import { Notice, Request } from './protocol.js';
import { FrameWriter } from './wire.js';

export interface Owner {
  readonly uid: number;
  readonly gid: number;
}

export interface Identity extends Owner {
  readonly groups: readonly number[];
}

export function checkIdentity({ uid, gid, groups }: Identity): void {
  checkCount('groups', groups, MAX_GROUPS);
  checkRange('uid', uid, RANGES.id);
  checkRange('gid', gid, RANGES.id);
  groups.forEach((group) => checkRange('Each of groups', group, RANGES.id));
}

export function putIdentity(frame: FrameWriter, { uid, gid, groups }: Identity): FrameWriter {
  frame.u32(uid).u32(gid).u32(groups.length);
  groups.forEach((group) => frame.u32(group));
  return frame;
}

async function refusal(
  connection: HelperConnection,
  value: number,
  { uid, gid }: Owner,
): Promise<Error> {
  const errno = (await connection.target).abi.errnoName(value) ?? String(value);
  if (errno === 'EAGAIN' || errno === 'ENOMEM') {
    return limitExceeded(
      `The sandbox has no room for another process (${errno}). End one, or raise its limits.`,
    );
  }
  if (errno === 'EINVAL' || errno === 'EPERM') {
    return new CallboxError(
      'BAD_USER_INPUT',
      `This host cannot give a sandbox uid ${uid} and gid ${gid} with those groups. See the sandbox's "unenforced".`,
      { isIdRefused: true },
    );
  }
  return new CallboxError('UNAVAILABLE', `A process could not start: ${errnoMessage(errno)}.`);
}

const TURNS = 2 ** 32;

/** By host. Each starts at random, since other processes may be placing sandboxes there too. */
const nextTurns = new Map<string, number>();

/** Gives a host's sandboxes its CPUs in turn. The helper knows how many there are. */
export function assignCpus(connection: HelperConnection, host: string, cpus: number): void {
  const turn = nextTurns.get(host) ?? randomInt(TURNS);
  nextTurns.set(host, (turn + Math.ceil(cpus)) % TURNS);
  connection.notify(new FrameWriter(Notice.CPUS).u32(Math.ceil(cpus * 1000)).u32(turn));
}

export async function ownWork(connection: HelperConnection, owner: Owner): Promise<void> {
  const frame = new FrameWriter(Request.OWN).u32(owner.uid).u32(owner.gid);
  const errno = await connection.request(frame, (reply) => reply.u32());
  if (errno !== 0) {
    throw await refusal(connection, errno, owner);
  }
}

/** Returns the pid. */
export async function spawn(
  connection: HelperConnection,
  identity: Identity,
  isShielded = false,
): Promise<number> {
  const frame = putIdentity(new FrameWriter(Request.SPAWN), identity).u8(Number(isShielded));
  const result = await connection.request(frame, (reply) => reply.i32());
  if (result <= 0) {
    throw await refusal(connection, -result, identity);
  }
  return result;
}
