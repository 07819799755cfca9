// A sandbox's sockets, from the tables under /proc/net and the descriptors that refer to them.
//
// The tables leave things out: a Unix socket's peer and queues, and every TCP socket that neither
// listens nor is connected or UDP socket that has no port.
// For those the helper asks the socket itself.
import { ADDRESS_PREFIX, DNS_ADDRESS } from '#network';
import {
  type Abi,
  decodeAddress,
  formatHost,
  type SocketAddress,
  socketState,
  socketType,
  SS_UNCONNECTED,
  unixAddress,
} from '#syscalls';
import type { Peeker } from '../helper/peeker.js';
import { type Descriptor, readDescriptorTable } from './descriptor-table.js';
import { bigintIn } from './proc.js';

export interface Socket {
  /** 0 while no descriptor has been made for it, or once the last is closed. */
  readonly inode: bigint;
  readonly domain: SocketAddress['domain'];
  readonly type: string | null;
  readonly state: string | null;
  readonly local?: SocketAddress;
  readonly peer?: SocketAddress;
  readonly receiveQueueBytes?: bigint;
  readonly sendQueueBytes?: bigint;
  readonly pendingConnections?: number;
  readonly descriptors: readonly Descriptor[];
}

type Row = Omit<Socket, 'descriptors'>;

const INTERNET_TABLES = [
  { file: 'tcp', domain: 'AF_INET', type: 'SOCK_STREAM' },
  { file: 'tcp6', domain: 'AF_INET6', type: 'SOCK_STREAM' },
  { file: 'udp', domain: 'AF_INET', type: 'SOCK_DGRAM' },
  { file: 'udp6', domain: 'AF_INET6', type: 'SOCK_DGRAM' },
] as const;

const ENDPOINT = '([\\dA-F]{8}|[\\dA-F]{32}):([\\dA-F]{4})';
const INTERNET_LINE = new RegExp(
  `^ *\\d+: ${ENDPOINT} ${ENDPOINT} (\\w\\w) (\\w{8}):(\\w{8}) \\S+ \\S+ +\\d+ +\\d+ (\\d{1,19}) `,
  'gm',
);
const UNIX_LINE = /^\w+: \w+ \w+ (\w{8}) (\w{4}) (\w\w) +(\d{1,19})(?: ([^\n]*))?$/gm;

function hexIn(text: string | undefined): bigint {
  return bigintIn(text, '0x');
}

function internetRows(
  text: string,
  { domain, type }: (typeof INTERNET_TABLES)[number],
  abi: Abi,
): Row[] {
  // Each 32 bits of a host are printed as a number, so in the machine's byte order.
  const address = (host = '', port = ''): SocketAddress => ({
    domain,
    host: formatHost(Buffer.from(host, 'hex').swap32()),
    port: Number(hexIn(port)),
  });

  return [...text.matchAll(INTERNET_LINE)].map(([, ...columns]) => {
    const [host, port, peerHost, peerPort, rawState, sending, receiving, inode] = columns;
    const state = socketState.decode(hexIn(rawState), abi);
    return {
      inode: bigintIn(inode),
      domain,
      type,
      state,
      local: address(host, port),
      ...(hexIn(peerPort) !== 0n && { peer: address(peerHost, peerPort) }),
      ...(state === 'LISTEN'
        ? { pendingConnections: Number(hexIn(receiving)) }
        : { receiveQueueBytes: hexIn(receiving), sendQueueBytes: hexIn(sending) }),
    };
  });
}

function unixRows(text: string, abi: Abi): Row[] {
  return [...text.matchAll(UNIX_LINE)].map(([, flags, type, state, inode, name = '']) => {
    const isConnected = hexIn(state) !== abi.value(SS_UNCONNECTED);
    return {
      inode: bigintIn(inode),
      domain: 'AF_UNIX',
      type: socketType.decode(hexIn(type), abi),
      // The only flag that is ever shown marks a listener.
      state: hexIn(flags) !== 0n ? 'LISTEN' : isConnected ? 'ESTABLISHED' : 'CLOSE',
      local: unixAddress(Buffer.from(name.replace(/^@/, '\0'), 'latin1')),
    };
  });
}

async function readRows(peeker: Peeker): Promise<Row[]> {
  const { abi } = peeker;
  const table = async (file: string): Promise<string> =>
    (await peeker.file(`/proc/net/${file}`)) ?? '';

  const rows = await Promise.all([
    table('unix').then((text) => unixRows(text, abi)),
    ...INTERNET_TABLES.map(async (each) => internetRows(await table(each.file), each, abi)),
  ]);
  return rows.flat().filter(({ inode }) => !peeker.ownSockets.has(inode));
}

/** The addresses at which TCP sockets listen. */
export async function readTcpListeners(peeker: Peeker): Promise<SocketAddress[]> {
  const tables = INTERNET_TABLES.filter(({ type }) => type === 'SOCK_STREAM');
  const rows = await Promise.all(
    tables.map(async (each) =>
      internetRows((await peeker.file(`/proc/net/${each.file}`)) ?? '', each, peeker.abi),
    ),
  );
  return rows.flat().flatMap(({ state, local }) => (state === 'LISTEN' && local ? [local] : []));
}

/** Records the sockets that belong to the runtime. Call it before any guest has run. */
export async function noteOwnSockets(peeker: Peeker): Promise<void> {
  (await readRows(peeker)).forEach(({ inode }) => peeker.ownSockets.add(inode));
}

async function completed(
  peeker: Peeker,
  descriptors: readonly Descriptor[],
  row: Row | undefined,
): Promise<Socket[]> {
  const [descriptor] = descriptors;
  const isComplete = row !== undefined && row.domain !== 'AF_UNIX';
  const facts = descriptor && !isComplete ? await peeker.socket(descriptor) : undefined;
  if (!descriptor || !facts) {
    return row ? [{ ...row, descriptors }] : [];
  }

  const { abi } = peeker;
  const local = decodeAddress(facts.local, abi);
  const state = row?.state ?? 'CLOSE';
  const queued = (count: number): bigint | undefined =>
    count < 0 || state === 'LISTEN' ? undefined : BigInt(count);
  return [
    {
      inode: descriptor.inode,
      domain: local?.domain ?? null,
      type: socketType.decode(BigInt(facts.type), abi),
      state,
      local: local?.port === 0 ? undefined : local,
      peer: decodeAddress(facts.peer, abi),
      receiveQueueBytes: queued(facts.unread),
      sendQueueBytes: queued(facts.unsent),
      descriptors,
    },
  ];
}

/** The helper's ends of the way out have these, and so do its closed connections. */
function isListenersAddress({ host, port }: SocketAddress, type: string | null): boolean {
  return type === 'SOCK_DGRAM'
    ? host === DNS_ADDRESS.host && port === DNS_ADDRESS.port
    : (host?.startsWith(ADDRESS_PREFIX) ?? false);
}

/** In order of their first descriptors, and then those with none. */
export async function readSockets(peeker: Peeker): Promise<Socket[]> {
  const [rows, table] = await Promise.all([readRows(peeker), readDescriptorTable(peeker)]);

  const holders = new Map<bigint, Descriptor[]>();
  // A socket's file, opened with O_PATH, has the same type but a path as its target.
  for (const descriptor of table.filter(({ target }) => target.startsWith('socket:'))) {
    const known = holders.get(descriptor.inode) ?? [];
    known.push(descriptor);
    holders.set(descriptor.inode, known);
  }

  const listed = new Map(rows.map((row) => [row.inode, row]));
  const held = await Promise.all(
    [...holders].map(([inode, descriptors]) => completed(peeker, descriptors, listed.get(inode))),
  );
  return [
    ...held.flat(),
    ...rows
      .filter(
        ({ inode, local, type }) =>
          !holders.has(inode) && !(local && peeker.hasListeners && isListenersAddress(local, type)),
      )
      .map((row) => ({ ...row, descriptors: [] })),
  ];
}

export async function readInterfaceNames(peeker: Peeker): Promise<string[]> {
  const text = (await peeker.file('/proc/net/dev')) ?? '';
  return [...text.matchAll(/^ *([\w.-]+):/gm)].map(([, name = '']) => name);
}
