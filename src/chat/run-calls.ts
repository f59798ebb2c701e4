import { isJsonObject } from '../base/json.js';
import { mendJson } from '../base/mend-json.js';
import { mendTypes } from '../base/mend-types.js';
import type { ToolCall } from '../models/round.js';
import type { CallContext, Catalog } from '../tools/catalog.js';
import { safeName } from '../tools/names.js';
import type { CallToolResult } from '../tools/source.js';
import type { BridgeCallReport } from './events.js';
import { jsonFault } from './json-fault.js';
import type { Offer } from './offer.js';
import { resultForModel, type ModelResult, type ResultOptions } from './result-for-model.js';

export interface RunOptions {
  catalog: Catalog;
  offer: Offer;
  results: ResultOptions;
  context: CallContext;
}

export interface Answer extends ModelResult {
  /** The call as it goes into the history. */
  call: ToolCall;
  report: BridgeCallReport;
}

/** Runs a round's bridge calls concurrently. Every one gets an answer, whatever goes wrong. */
export function runCalls(calls: readonly ToolCall[], options: RunOptions): Promise<Answer[]> {
  return Promise.all(calls.map((call) => answer(call, options)));
}

async function answer(call: ToolCall, { catalog, offer, results, context }: RunOptions): Promise<Answer> {
  const refuse = (outcome: string, text: string): CallToolResult => {
    context.log.info('Tool call', { tool: call.name.slice(0, 200), outcome });
    return { content: [{ type: 'text', text }], isError: true };
  };

  const entry = offer.bridgeTool(call.name);
  const args = mendJson(call.arguments)?.value;
  let result: CallToolResult;
  let ms = 0;
  if (!entry) {
    result = refuse('unknown_tool', offer.snapshot.explainMiss(call.name, offer.names).message);
  } else if (!isJsonObject(args)) {
    const problem = args === undefined ? 'are not valid JSON' : 'must be a JSON object';
    const detail =
      args === undefined ? jsonFault(call.arguments) : `You sent: ${call.arguments.slice(0, 500)}`;
    result = refuse(
      'invalid_arguments',
      `The arguments for tool "${call.name}" ${problem}, so it was not run. ${detail}`,
    );
  } else {
    ({ result, ms } = await catalog.call(entry, mendTypes(args, entry.tool.inputSchema), context));
  }

  return {
    // Providers refuse a history with a name or arguments that they cannot read, even their own.
    call: { ...call, name: safeName(call.name), arguments: isJsonObject(args) ? call.arguments : '{}' },
    report: { name: call.name, server: entry?.source.name ?? null, ms, success: !result.isError },
    ...resultForModel(result, results),
  };
}
