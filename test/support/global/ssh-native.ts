import { serveForTests } from '../engines.js';

export default (): Promise<void> => serveForTests('ssh-native');
