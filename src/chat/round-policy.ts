import { GatewayError } from '../base/errors.js';
import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import { definitionOf, type Round, type RoundRequest, type ToolCall } from '../models/round.js';
import type { ChatRequest } from './chat-request.js';
import { textOf } from './messages.js';
import type { Offer, Owners } from './offer.js';

export interface RoundPlan extends Omit<RoundRequest, 'messages'> {
  accepts: Owners;
}

/** Several answers cannot share one history, and the old `functions` cannot be mixed with `tools`. */
export function bypassesLoop({ fields }: ChatRequest): boolean {
  return Number(fields.n) > 1 || (isList(fields.functions) && fields.functions.length > 0);
}

/** Globs for the bridge tools that a request is offered; `undefined` for all of them. */
export function bridgeGlobs(request: ChatRequest): string[] | undefined {
  if (request.toolChoice === 'none' || bypassesLoop(request)) return [];
  return request.toolGlobs ?? (isBackgroundTask(request) ? [] : undefined);
}

/** For someone who wonders why a tool was not called. */
export function whyNarrowed(request: ChatRequest): string | undefined {
  const globs = bridgeGlobs(request);
  if (globs === undefined || globs.includes('*')) return undefined;
  if (request.toolChoice === 'none') return 'The request set "tool_choice" to "none".';
  if (bypassesLoop(request)) return 'A request with "n" above 1, or with "functions", gets no bridge tools.';
  if (request.toolGlobs)
    return `The header X-Toolspan-Tools narrowed the tools to: ${globs.join(', ').slice(0, 500) || 'none'}.`;
  return "This is one of Open WebUI's background tasks, which get no bridge tools.";
}

/** Open WebUI's requests for titles, tags and follow-ups quote the chat, and would run its actions again. */
function isBackgroundTask({ messages, fields }: ChatRequest): boolean {
  if (fields.stream === true || messages.length > 2) return false;
  const [only, other] = messages.filter(({ role }) => role !== 'system');
  return only?.role === 'user' && !other && textOf(only.content).trimStart().startsWith('### Task:');
}

/** Decides the tools and the `tool_choice` of one round. */
export function planRound(
  request: ChatRequest,
  offer: Offer,
  at: { isFirst: boolean; isAtCap: boolean },
): RoundPlan {
  const choice = request.toolChoice;
  const holds = expectsClientCall(choice, offer);
  // At the cap the tools are left out, not just forbidden: Ollama ignores `tool_choice`.
  const accepts = !at.isAtCap ? 'all' : holds ? 'client' : 'none';
  const tools = offer.tools(accepts);
  if (at.isFirst && choice === 'required' && tools.length === 0)
    throw badChoice('is "required", but there are no tools to call');

  const toolChoice =
    accepts === 'client'
      ? 'required'
      : at.isFirst || holds
        ? withOfferedNames(choice, offer)
        : relaxed(choice, offer);
  // OpenAI refuses both of these fields without tools.
  const { parallel_tool_calls, ...withoutTools } = request.fields;
  return {
    accepts,
    tools,
    fields: tools.length === 0 ? withoutTools : { tool_choice: toolChoice, ...request.fields },
  };
}

/** Providers say "stop" after calls, and a round's "tool_calls" may be about calls that the client never sees. */
export function finishReason({ finishReason: reason }: Round, clientCalls: readonly ToolCall[]): string {
  // Calls that the token limit cut off must not be run as if they were whole.
  if (clientCalls.length > 0) return reason === 'length' ? reason : 'tool_calls';
  return reason === 'tool_calls' ? 'stop' : reason;
}

/** The names that an `allowed_tools` choice limits the model to. */
export function allowedNames(choice: ChatRequest['toolChoice']): string[] | undefined {
  const tools = allowedTools(choice)?.tools;
  return isList(tools)
    ? tools.filter(isJsonObject).map((tool) => String(definitionOf(tool).name))
    : undefined;
}

/** The names that a choice needs among the tools. */
export function chosenNames(choice: ChatRequest['toolChoice']): string[] {
  const name = isJsonObject(choice) ? definitionOf(choice).name : undefined;
  return allowedNames(choice) ?? (typeof name === 'string' ? [name] : []);
}

function allowedTools(choice: ChatRequest['toolChoice']): JsonObject | undefined {
  return isJsonObject(choice) && isJsonObject(choice.allowed_tools) ? choice.allowed_tools : undefined;
}

/** A client that requires a call and has tools expects a call of its own. */
function expectsClientCall(choice: ChatRequest['toolChoice'], offer: Offer): boolean {
  if (choice === 'required') return offer.hasClientTools;
  return (
    allowedTools(choice)?.mode === 'required' &&
    (allowedNames(choice) ?? []).some((name) => offer.isClientTool(name))
  );
}

/** A forced choice, sent again, would make the model call tools forever. */
function relaxed(choice: ChatRequest['toolChoice'], offer: Offer): ChatRequest['toolChoice'] {
  if (choice === undefined || choice === 'none') return choice;
  const allowed = allowedTools(choice);
  return allowed
    ? withOfferedNames({ type: 'allowed_tools', allowed_tools: { ...allowed, mode: 'auto' } }, offer)
    : 'auto';
}

function withOfferedNames(choice: ChatRequest['toolChoice'], offer: Offer): ChatRequest['toolChoice'] {
  if (!isJsonObject(choice)) return choice;
  const rename = (tool: unknown): unknown => {
    if (!isJsonObject(tool) || !isJsonObject(tool.function)) return tool;
    const asked = String(tool.function.name);
    const name = offer.offeredName(asked);
    if (name === undefined)
      throw badChoice(
        `cannot be met. ${offer.snapshot.explainMiss(asked, offer.names).message.slice(0, -1)}`,
      );
    return { ...tool, function: { ...tool.function, name } };
  };
  const allowed = allowedTools(choice);
  if (allowed && isList(allowed.tools))
    return { ...choice, allowed_tools: { ...allowed, tools: allowed.tools.map(rename) } };
  return rename(choice) as JsonObject;
}

function badChoice(problem: string): GatewayError {
  return new GatewayError(`"tool_choice" ${problem}.`, {
    status: 400,
    code: 'invalid_tool_choice',
    param: 'tool_choice',
  });
}
