import type { CallToolResult } from '../tools/source.js';

type Part = CallToolResult['content'][number];

export interface ResultOptions {
  maxChars: number;
  /** Whether the provider takes images. A tool message cannot hold them, so they follow it. */
  takesImages: boolean;
}

export interface ModelResult {
  text: string;
  /** As `data:` URLs. */
  images: string[];
}

/** Writes a tool's result as the text of a tool message. */
export function resultForModel(
  result: CallToolResult,
  { maxChars, takesImages }: ResultOptions,
): ModelResult {
  const images: string[] = [];
  const lines = result.content.map((part) => {
    if (part.type !== 'image' || !takesImages) return describe(part);
    images.push(`data:${part.mimeType};base64,${part.data}`);
    return `[image: ${part.mimeType}, shown in the next user message]`;
  });
  const hasText = result.content.some((part) => part.type === 'text' && part.text.trim() !== '');
  if (!hasText && result.structuredContent !== undefined)
    lines.unshift(JSON.stringify(result.structuredContent));

  // A tool message has no error flag, and some providers refuse an empty one.
  const text =
    lines.filter((line) => line !== '').join('\n') ||
    (result.isError ? 'the tool failed without a message' : '(no output)');
  const isMarked = !result.isError || /^error\b/i.test(text);
  return { text: cut(isMarked ? text : `Error: ${text}`, maxChars), images };
}

function describe(part: Part): string {
  switch (part.type) {
    case 'text':
      return part.text;
    case 'image':
    case 'audio':
      return `[${part.type}: ${part.mimeType}, ${sizeOf(part.data)}, not shown]`;
    case 'resource_link':
      return `[link: ${part.name} <${part.uri}>${part.description ? ` ${part.description}` : ''}]`;
    case 'resource': {
      const { resource } = part;
      if ('text' in resource) return resource.text;
      return `[resource: ${resource.uri}, ${resource.mimeType ?? 'binary'}, ${sizeOf(resource.blob)}, not shown]`;
    }
  }
}

function sizeOf(base64: string): string {
  return `${Buffer.byteLength(base64, 'base64')} bytes`;
}

function cut(text: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  // Half a surrogate pair is invalid JSON to strict parsers.
  const kept = text.slice(0, maxChars).replace(/[\ud800-\udbff]$/, '');
  return `${kept}\n[Result truncated: cut to the first ${kept.length} of ${text.length} characters.]`;
}
