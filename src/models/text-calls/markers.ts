/** What a call begins with, and whether a closing tag belongs to it. */
export const OPENERS: ReadonlyMap<string, { isPaired: boolean }> = new Map([
  ['<tool_call>', { isPaired: true }], // Hermes, Qwen, GLM
  ['<tool_calls>', { isPaired: true }], // Jamba, Hunyuan
  ['<function_call>', { isPaired: false }], // Granite 20B
  ['<|tool_call|>', { isPaired: false }], // Granite 3
  ['<TOOLCALL>', { isPaired: true }], // Nemotron
  ['[TOOL_REQUEST]', { isPaired: true }], // LM Studio
  ['<|python_tag|>', { isPaired: false }], // Llama 3
  ['[TOOL_CALLS]', { isPaired: false }], // Mistral
]);

/** Qwen3-Coder and Llama 3.1. It stands alone, or inside an opener. */
export const FUNCTION = '<function=';

/** Dropped right after a call, and ordinary text anywhere else. */
export const CLOSERS = [
  ...['</tool_call>', '</tool_calls>', '</function_call>', '<|/tool_call|>', '</TOOLCALL>'],
  ...['[END_TOOL_REQUEST]', '[/TOOL_CALLS]', '<|eom_id|>', '<|eot_id|>'],
];

export const RESULT = '<tool_response';
export const RESULT_END = '</tool_response>';

/** What a model begins with when it invents the result of its call. */
export const RESULT_OPENERS = [RESULT, '<tool_result', '<tool_output', '[TOOL_RESULT]', '[TOOL_RESULTS]'];
