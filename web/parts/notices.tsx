import type { ComponentChildren, JSX } from 'preact';
import type { Loaded } from '../use-load.js';

export function Problem({ text }: { text: string }): JSX.Element {
  return (
    <p class="problem" role="alert">
      {text}
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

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

export function Await<T>({
  loaded: { value, error, reload },
  children,
}: {
  loaded: Loaded<T>;
  children: (value: T) => ComponentChildren;
}): JSX.Element {
  if (error !== undefined) {
    return (
      <div class="stack">
        <Problem text={error} />
        <button onClick={reload}>Try again</button>
      </div>
    );
  }
  return value === undefined ? <Empty>Loading…</Empty> : <>{children(value)}</>;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}
