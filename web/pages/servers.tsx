import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../src/base/errors.js';
import type { ServerState } from '../../src/client/shapes.js';
import type { PageProps } from '../page.js';
import { Badge } from '../parts/badge.js';
import { Code } from '../parts/content.js';
import { Await, Empty, Problem } from '../parts/notices.js';
import { useLoad } from '../use-load.js';

export function Servers({ client, session }: PageProps): JSX.Element {
  const servers = useLoad(() => client.servers(), client, 2000);
  const act =
    (name: string) =>
    (action: string): Promise<unknown> =>
      client.switchServer(name, action).finally(servers.reload);
  return (
    <Await loaded={servers}>
      {(all) =>
        all.length === 0 ? (
          <Empty>
            No server is configured, or none that this key may use. Add one under "mcp_servers" in the config.
          </Empty>
        ) : (
          all.map(([name, state]) => (
            <Server
              key={name}
              name={name}
              server={state}
              act={session.is_admin && state.transport !== 'built-in' ? act(name) : undefined}
            />
          ))
        )
      }
    </Await>
  );
}

function Server({
  name,
  server,
  act,
}: {
  name: string;
  server: ServerState;
  act: ((action: string) => Promise<unknown>) | undefined;
}): JSX.Element {
  const { state, tools, transport, error, stderr } = server;
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  const button = (label: string): JSX.Element => {
    const click = (): void => {
      if (isBusy) return;
      setBusy(true);
      setProblem(undefined);
      void act?.(label.toLowerCase())
        .catch((thrown: unknown) => setProblem(messageOf(thrown)))
        .finally(() => setBusy(false));
    };
    return (
      <button aria-disabled={isBusy} onClick={click}>
        {label}
      </button>
    );
  };
  return (
    <article class="card stack" aria-label={name}>
      <div class="row">
        <h2>{name}</h2>
        <Badge text={state} />
        <small class="grows">
          {tools} {tools === 1 ? 'tool' : 'tools'}
          {transport && ` · ${transport}`}
        </small>
        {act && state !== 'disabled' && button('Restart')}
        {act && button(state === 'disabled' ? 'Enable' : 'Disable')}
      </div>
      {state === 'down' && <Problem text={error ?? 'It is down. An admin can see why.'} />}
      {state === 'down' && stderr && <Code text={stderr.join('\n')} />}
      {problem && <Problem text={problem} />}
    </article>
  );
}
