// What all tools share: how one is declared, and how its failure reads.
import type { CallToolResult, McpServer, ToolAnnotations } from '@modelcontextprotocol/server';
import { z } from 'zod';
import { CallboxError as SdkError } from '#client';
import { CallboxError, messageOf } from '#errors';
import { inOurWords } from '../run/report.js';
import { excerptOf, section } from './excerpt.js';
import type { Session } from './session.js';

/** A message may quote all of a long argument. */
const ERROR_CHARACTERS = 4000;

export type Content = CallToolResult['content'];

interface Tool<Shape extends z.ZodRawShape> {
  readonly description: string;
  readonly input: Shape;
  readonly annotations?: ToolAnnotations;
  run(
    input: z.output<z.ZodObject<Shape, z.core.$strict>>,
    session: Session,
    signal: AbortSignal,
  ): Promise<string | Content> | string;
}

export const READ_ONLY: ToolAnnotations = { readOnlyHint: true, openWorldHint: false };

function explain({ code, message, details }: SdkError | CallboxError): string {
  if (code === 'UNAUTHENTICATED') {
    return 'The server refuses the key: it is wrong, revoked or expired. The user must set CALLBOX_API_KEY to a key from "callbox keys create", and start callbox mcp again.';
  }
  // A batch that is refused halfway says which calls it had made.
  const made = Array.isArray(details.traces) ? (details.traces as string[]) : [];
  return [inOurWords(message), ...section('made before that', made.join('\n'))].join('\n');
}

function failureOf(thrown: unknown): CallToolResult {
  const isTyped = thrown instanceof SdkError || thrown instanceof CallboxError;
  const error = isTyped ? thrown : new CallboxError('INTERNAL_SERVER_ERROR', messageOf(thrown));
  const { code } = error;
  const message = excerptOf(explain(error), ERROR_CHARACTERS);
  return {
    isError: true,
    content: [{ type: 'text', text: `${code}: ${message}` }],
    structuredContent: { code, message },
  };
}

/** Gives the function that adds it to a server. */
export function defineTool<Shape extends z.ZodRawShape>(
  name: string,
  tool: Tool<Shape>,
): (server: McpServer, session: Session) => void {
  const { description, annotations } = tool;
  // Strict, or a misspelt argument would silently do nothing.
  const inputSchema: z.ZodType = z.strictObject(tool.input);

  return (server, session) =>
    void server.registerTool(
      name,
      { description, inputSchema, annotations },
      async (input, { mcpReq }) => {
        try {
          const result = await tool.run(
            input as Parameters<typeof tool.run>[0],
            session,
            mcpReq.signal,
          );
          return {
            content: typeof result === 'string' ? [{ type: 'text', text: result }] : result,
          };
        } catch (error) {
          return failureOf(error);
        }
      },
    );
}
