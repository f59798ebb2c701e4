import { randomUUID } from 'node:crypto';
import type { ClientCapabilities, LoggingLevel, Progress, ServerContext } from '@modelcontextprotocol/server';
import { NO_TIMEOUT, type ClientLink, type Question } from '../../tools/client-link.js';
import type { CallContext } from '../../tools/catalog.js';
import { backlogIn } from './auth-info.js';

/** The part of a call's context that leads back to the MCP client. */
export type RequestLink = Pick<CallContext, 'signal' | 'onProgress' | 'client'>;

export interface SessionState {
  capabilities: ClientCapabilities;
  logLevel: LoggingLevel;
}

/** Up to 2025-11-25: a question is a request to the client, on the stream of the request that caused it. */
export function sessionLink(context: ServerContext, identity: object, session: SessionState): RequestLink {
  const { mcpReq } = context;
  const client: ClientLink = {
    identity,
    ...session,
    log: (params) => notify(context, 'notifications/message', params),
    async ask(questions, signal) {
      const asked = Object.entries(questions).map(async ([key, question]) => {
        return [key, await mcpReq.send(withId(question), { signal, timeout: NO_TIMEOUT })] as const;
      });
      return Object.fromEntries(await Promise.all(asked));
    },
  };
  return { signal: mcpReq.signal, onProgress: progressTo(context), client };
}

export function progressTo(context: ServerContext): ((progress: Progress) => void) | undefined {
  const progressToken = context.mcpReq._meta?.progressToken;
  if (progressToken === undefined) return undefined;
  return (progress) => notify(context, 'notifications/progress', { ...progress, progressToken });
}

export function notify(
  { mcpReq, http }: ServerContext,
  method: string,
  params: Record<string, unknown>,
): void {
  if (backlogIn(http?.authInfo)?.admits(params) === false) return;
  // It fails only when the client has gone, which cancels the call anyway.
  mcpReq.notify({ method, params }).catch(() => undefined);
}

/** A URL elicitation needs an id in this era, and has none in the next. */
function withId(question: Question): Question {
  if (question.method !== 'elicitation/create' || question.params.mode !== 'url') return question;
  return {
    ...question,
    params: { ...question.params, elicitationId: question.params.elicitationId || randomUUID() },
  };
}
