import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../src/base/errors.js';
import { Conversation, type ReplyEvent } from '../../src/client/conversation.js';
import type { ShownCall } from '../../src/client/shapes.js';
import { duration } from '../duration.js';
import type { PageProps } from '../page.js';
import { Badge } from '../parts/badge.js';
import { Code } from '../parts/content.js';
import { Markdown } from '../parts/markdown.js';
import { Empty, Problem } from '../parts/notices.js';
import { useLoad } from '../use-load.js';

type Block = ReplyEvent | { kind: 'user' | 'problem'; text: string };

export function Chat({ client, session, item }: PageProps): JSX.Element {
  const isShown = item !== undefined;
  const models = useLoad(async () => (isShown ? client.models() : []), isShown);
  const conversation = useMemo(() => new Conversation(client), [client]);
  const [picked, setPicked] = useState(session.default_model);
  const [blocks, setBlocks] = useState<Block[]>([]);
  const [draft, setDraft] = useState('');
  const [running, setRunning] = useState<AbortController>();
  const model = picked ?? models.value?.[0] ?? '';

  useEffect(() => {
    // Unless the reader has scrolled up.
    if (running && innerHeight + scrollY > document.body.scrollHeight - 200)
      scrollTo(0, document.body.scrollHeight);
  }, [blocks]);

  const send = async (): Promise<void> => {
    const stop = new AbortController();
    const add = (block: Block): void => setBlocks((before) => joined(before, block));
    setRunning(stop);
    setDraft('');
    setBlocks([...blocks, { kind: 'user', text: draft }]);
    try {
      for await (const event of conversation.say(draft, { model, signal: stop.signal })) add(event);
    } catch (error) {
      add({ kind: 'problem', text: stop.signal.aborted ? 'Stopped.' : messageOf(error) });
      if (!stop.signal.aborted) setDraft((typed) => typed || draft);
    }
    setRunning(undefined);
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    if (!running && draft.trim() !== '') void send();
  };
  const sendOnEnter = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && !event.shiftKey && !event.isComposing) submit(event);
  };
  const clear = (): void => {
    conversation.clear();
    setBlocks([]);
  };

  return (
    <div class="chat stack">
      <div class="row">
        <label class="row grows">
          Model
          {models.value?.length ? (
            <select value={model} onChange={(event) => setPicked(event.currentTarget.value)}>
              {[...new Set([model, ...models.value])].map((id) => (
                <option>{id}</option>
              ))}
            </select>
          ) : (
            <input
              value={model}
              placeholder="Its name"
              onInput={(event) => setPicked(event.currentTarget.value)}
            />
          )}
        </label>
        <button disabled={running !== undefined || blocks.length === 0} onClick={clear}>
          New chat
        </button>
      </div>
      {models.error && <Problem text={models.error} />}
      <div class="stack grows" role="log" aria-busy={running !== undefined}>
        {blocks.length === 0 && (
          <Empty>The model gets the tools that this key may use. Each call shows here.</Empty>
        )}
        {blocks.map((block) => (
          <Shown block={block} />
        ))}
      </div>
      <form class="row composer" onSubmit={submit}>
        <textarea
          class="grows"
          aria-label="Message"
          placeholder="Message"
          rows={1}
          value={draft}
          onInput={(event) => setDraft(event.currentTarget.value)}
          onKeyDown={sendOnEnter}
        />
        {running ? (
          <button key="stop" type="button" onClick={() => running.abort()}>
            Stop
          </button>
        ) : (
          <button key="send" class="primary">
            Send
          </button>
        )}
      </form>
    </div>
  );
}

/** Text continues text of its kind, and finished calls take the place of the running ones. */
function joined(blocks: Block[], next: Block): Block[] {
  const last = blocks.at(-1);
  if (last?.kind !== next.kind || (next.kind === 'calls' && !next.calls[0]?.outcome))
    return [...blocks, next];
  return blocks.with(-1, 'text' in last && 'text' in next ? { ...next, text: last.text + next.text } : next);
}

function Shown({ block }: { block: Block }): JSX.Element {
  switch (block.kind) {
    case 'user':
      return <p class="said prose">{block.text}</p>;
    case 'problem':
      return <Problem text={block.text} />;
    case 'text':
      return <Markdown text={block.text} />;
    case 'reasoning':
      return (
        <details class="card">
          <summary>Reasoning</summary>
          <p class="prose">{block.text}</p>
        </details>
      );
    case 'calls':
      return (
        <>
          {block.calls.map((call) => (
            <Call call={call} />
          ))}
        </>
      );
  }
}

function Call({ call: { name, arguments: args, outcome } }: { call: ShownCall }): JSX.Element {
  return (
    <details class="card">
      <summary>
        <code>{name}</code> <Badge text={outcome ? (outcome.success ? 'ok' : 'error') : 'running'} />{' '}
        <small>{outcome && duration(outcome.ms)}</small>
      </summary>
      <small>Arguments</small>
      <Code text={args} />
      {outcome && (
        <>
          <small>Result</small>
          <Code text={outcome.result} />
        </>
      )}
    </details>
  );
}
