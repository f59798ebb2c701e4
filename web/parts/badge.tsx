import type { JSX } from 'preact';

const TONES: Partial<Record<string, string>> = {
  connected: 'good',
  ok: 'good',
  stop: 'good',
  tool_calls: 'good',
  disabled: 'plain',
  'read-only': 'plain',
  connecting: 'wary',
  running: 'wary',
  cancelled: 'wary',
  length: 'wary',
  relayed: 'plain',
};

const WORDS: Partial<Record<string, string>> = {
  stop: 'answered',
  tool_calls: 'client calls',
  length: 'cut off',
};

export function Badge({ text }: { text: string }): JSX.Element {
  return <span class={`badge ${TONES[text] ?? 'bad'}`}>{WORDS[text] ?? text}</span>;
}
