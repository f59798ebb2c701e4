import type { JSX } from 'preact';
import { tryParseJson } from '../../src/base/json.js';
import type { Part } from '../../src/client/shapes.js';

const MAX_SHOWN_CHARS = 200_000;

/** Text as it is. JSON is laid out, unless that would round its numbers. */
export function Code({ text }: { text: string }): JSX.Element {
  const value = /^\s*[[{]/.test(text) && !/\d{16}/.test(text) ? tryParseJson(text) : undefined;
  const shown = value === undefined ? text : JSON.stringify(value, null, 2);
  return (
    <pre tabIndex={0}>
      {shown.length > MAX_SHOWN_CHARS
        ? `${shown.slice(0, MAX_SHOWN_CHARS)}\n… cut from ${shown.length} characters`
        : shown}
    </pre>
  );
}

export function Content({ part }: { part: Part }): JSX.Element {
  const { text, data, blob = data, mimeType = '', uri, resource } = part;
  if (resource) return <Content part={resource} />;
  if (text !== undefined) return <Code text={text} />;
  const source = `data:${mimeType};base64,${blob ?? ''}`;
  if (blob && mimeType.startsWith('image/')) return <img src={source} alt="An image from the server" />;
  if (blob && mimeType.startsWith('audio/')) return <audio controls src={source} />;
  return (
    <Code
      text={
        blob
          ? `${mimeType || 'Binary data'}, ${Math.floor(blob.length * 0.75)} bytes`
          : `A link to ${uri ?? 'a resource'}`
      }
    />
  );
}
