import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Problem } from './notices.js';

export function KeyForm({
  wasRefused,
  onKey,
}: {
  wasRefused: boolean;
  onKey: (key: string) => void;
}): JSX.Element {
  const [key, setKey] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    onKey(key);
  };
  return (
    <main class="narrow">
      <form class="card stack" onSubmit={submit}>
        <h1>Toolspan</h1>
        {wasRefused && <Problem text="That is not one of this gateway's keys." />}
        <label>
          API key
          <input
            type="password"
            required
            autofocus
            autocomplete="off"
            pattern="[!-~]+"
            onInput={(event) => setKey(event.currentTarget.value)}
          />
          <small>One from the gateway's config. This tab keeps it until you close it.</small>
        </label>
        <button class="primary">Open the console</button>
      </form>
    </main>
  );
}
