import { ensureDockerd, serveForTests, stopEngines } from '../engines.js';

export default async (): Promise<void> => {
  await ensureDockerd();
  try {
    await serveForTests('docker');
  } catch (error) {
    await stopEngines();
    throw error;
  }
};
