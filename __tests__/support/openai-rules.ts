const NAME = /^[A-Za-z0-9_-]{1,64}$/;

const nameOf = (item) => (item.function ?? item.custom)?.name;

/** Why OpenAI would refuse this chat request, if it would. */
export function refusalOf(body): string | undefined {
  return toolsRefusal(body) ?? historyRefusal(body.messages);
}

function toolsRefusal({ tools, tool_choice, parallel_tool_calls, stream, stream_options }) {
  if (stream_options && !stream) return 'stream_options needs stream';
  if (tools === undefined) {
    return tool_choice !== undefined || parallel_tool_calls !== undefined
      ? 'tool settings need tools'
      : undefined;
  }
  const names = tools.map(nameOf);
  if (names.length === 0 || names.length > 128) return `${names.length} tools: expected 1 to 128`;
  if (new Set(names).size < names.length) return 'two tools share a name';
  if (!names.every((name) => NAME.test(name))) return 'a tool name has the wrong form';
  if (tool_choice?.function && !names.includes(nameOf(tool_choice))) return 'tool_choice names no tool';
  return undefined;
}

function historyRefusal(messages) {
  let unanswered = new Set<string>();
  for (const [at, message] of messages.entries()) {
    if (message.role === 'tool') {
      if (!unanswered.delete(message.tool_call_id)) return `messages[${at}] answers no open call`;
      if (message.content === null || message.content === undefined) return `messages[${at}] has no content`;
      continue;
    }
    if (unanswered.size > 0) return `messages[${at}] comes before the answers to ${[...unanswered]}`;
    const calls = message.tool_calls;
    if (!calls) {
      if (message.content === null || message.content === undefined) return `messages[${at}] has no content`;
      continue;
    }
    unanswered = new Set(calls.map(({ id }) => id));
    if (calls.length === 0 || unanswered.size < calls.length)
      return `messages[${at}] has no calls, or repeats an id`;
    for (const call of calls) {
      if (!call.id || call.id.length > 40) return `messages[${at}] has a call id of the wrong length`;
      if (!NAME.test(nameOf(call))) return `messages[${at}] has a call name of the wrong form`;
      if (call.function && typeof call.function.arguments !== 'string')
        return `messages[${at}] has arguments that are not text`;
    }
  }
  return unanswered.size > 0 ? `the calls ${[...unanswered]} have no answer` : undefined;
}
