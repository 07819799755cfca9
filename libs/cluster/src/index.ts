export { Cluster } from './cluster.js';
export type { Node } from './directory.js';
export {
  CONNECTION_PATH,
  type ConnectionRequest,
  type Failure,
  headLine,
  unpack,
} from './peer-connections.js';
export { NODE_HEADER, PEER_TOKEN_HEADER, type PeerToken } from './peer-tokens.js';
export { PeerError } from './peers.js';
export { Placement } from './placement.js';
export { noAnswerError, type RemoteSandboxes } from './remote-sandboxes.js';
export { Router } from './router.js';
export { ENDINGS_PATH, followEndings, serveEndings } from './remote-endings.js';
