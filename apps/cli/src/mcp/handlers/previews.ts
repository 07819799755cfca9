import { z } from 'zod';
import { CallboxError } from '#client';
import { defineTool } from '../tool.js';

const LISTEN_SECONDS = 10;

export const previewPort = defineTool('preview_port', {
  description:
    "Gives a URL at which the user's browser reaches a web server in the sandbox. Start that server with run_command first. Whoever has the URL can open it, until the sandbox ends. To test the server yourself, use run_command and 127.0.0.1.",
  input: { port: z.int().min(1).max(65_535) },
  annotations: { destructiveHint: false, idempotentHint: true },
  run: ({ port }, session, signal) =>
    session.use(async ({ sandbox }) => {
      const { url } = await sandbox.createPreview(port, { signal });
      try {
        await sandbox.waitForPort(port, { waitMs: LISTEN_SECONDS * 1000, signal });
        return url;
      } catch (error) {
        if (!(error instanceof CallboxError && error.code === 'LIMIT_EXCEEDED')) {
          throw error;
        }
        return `${url}\nNothing listens on port ${port} after ${LISTEN_SECONDS} seconds. Read the server's output with continue_command. The URL works once it listens.`;
      }
    }),
});
