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
