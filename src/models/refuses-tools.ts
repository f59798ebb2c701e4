const TOOLS = String.raw`(?:tools|tool[ _-]?(?:use|usage|calling|calls)|function[ _-]?(?:calling|calls?))`;
/** Only the feature as a whole: not one tool's schema, `tool_choice` or parallel calls. */
const WHOLE = String.raw`(?<!parallel[ _-]|[\w.])[\x60'"]?${TOOLS}[\x60'"]?(?![\w.[-]\w)`;

const WORDINGS = [
  // Ollama, LM Studio, Bedrock; OpenRouter
  String.raw`(?:not|n't) support(?:ed)?:? (?:native )?${WHOLE}`,
  'no endpoints found that support tool',
  // vLLM; llama.cpp
  '--enable-auto-tool-choice|--tool-call-parser',
  String.raw`tool\w* param requires --jinja`,
  // llama.cpp, OpenAI, Azure
  String.raw`(?:unsupported|unrecognized|unknown) (?:param\w*|field|request arguments? supplied):? ${WHOLE}`,
  // Groq, Gemini, Mistral, NIM, Novita
  String.raw`${WHOLE} (?:param\w* )?(?:(?:is|are) )?(?:currently )?(?:not (?:currently |yet )?(?:support|enabled)|unsupported)`,
];
const REFUSAL = new RegExp(WORDINGS.join('|'), 'i');

/** Whether an error says that the model cannot call tools. OpenRouter has its provider's words in `metadata`. */
export function refusesTools(message: string, metadata: unknown = ''): boolean {
  return REFUSAL.test(`${message} ${JSON.stringify(metadata).slice(0, 10_000)}`);
}
