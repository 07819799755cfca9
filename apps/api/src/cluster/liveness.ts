// Decides that another node is lost. That takes two witnesses: the database, where its row has gone
// stale, and a probe, which it fails. So a node that has only lost the database keeps its sandboxes.
//
// While the database is away, only an address that has stopped answering for a node counts. Silence
// does not, since it may be this node that is cut off.
import type { Logger } from 'pino';
import type { NodeRecord, Nodes } from '#store';
import type { Directory } from './directory.js';
import type { Peers } from './peers.js';

export const STALE_MS = 2500;
const PROBE_MS = 2500;

export class Liveness {
  /** Those whose address has been seen to lead to them. */
  private readonly reached = new Set<string>();
  private readonly reported = new Set<string>();
  private readonly probing = new Set<string>();
  /** Lost while the database was away, which has yet to be told. */
  private readonly unrecorded = new Set<string>();

  constructor(
    private readonly directory: Directory,
    private readonly nodes: Nodes,
    private readonly peers: Peers,
    private readonly log: Logger,
  ) {}

  /** `isSteady`: the database has been answering for long enough that every node could have renewed. */
  async look(isSteady: boolean): Promise<void> {
    const { directory, reached, probing } = this;
    const doubted = directory
      .others()
      .filter(({ id, ageMs }) => directory.isAway || ageMs > STALE_MS || !reached.has(id))
      .filter(({ id }) => !probing.has(id));

    // What fails is tried again at the next look.
    await Promise.allSettled([
      ...doubted.map((node) => {
        probing.add(node.id);
        return this.examine(node, isSteady).finally(() => probing.delete(node.id));
      }),
      ...(directory.isAway ? [] : [...this.unrecorded]).map((id) =>
        this.nodes.declareLost(id).then(() => this.unrecorded.delete(id)),
      ),
    ]);
  }

  private async examine(node: NodeRecord, isSteady: boolean): Promise<void> {
    const { directory, reached } = this;
    const { id, url } = node;
    const answer = await this.peers.probe(node, PROBE_MS);
    if (answer === 'alive') {
      reached.add(id);
      return;
    }

    const hasDied = answer === 'gone' && reached.has(id);
    if (directory.isAway) {
      if (hasDied) {
        this.unrecorded.add(id);
        directory.note({ ...node, state: 'lost' });
      }
    } else if (node.ageMs > STALE_MS) {
      if (hasDied || isSteady) {
        await this.nodes.declareLost(id, node.renewedAt);
        await directory.refresh();
      }
    } else if (!this.reported.has(id)) {
      this.reported.add(id);
      this.log.warn({ node: id, url }, 'a node does not answer: check its CALLBOX_NODE_URL');
    }
  }
}
