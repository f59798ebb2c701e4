import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Manifest, Summary } from '../../src/registry/manifest.js';
import type { Diagram, Metrics } from '../../src/registry/qasm/contract.js';
import type { PageProps } from '../page.js';
import { Circuit } from '../parts/circuit.js';
import { Code } from '../parts/content.js';
import { Await } from '../parts/notices.js';
import { Picker } from '../parts/picker.js';
import { useLoad } from '../use-load.js';

type Client = PageProps['client'];
type Found = Manifest & { usage: string; history: { version: string }[] };

interface Change {
  notes: string | null;
  source: string;
  diff_from_base: string;
  metrics: Metrics;
  promoted_to: string | null;
}

export function Gadgets({ client, item }: PageProps): JSX.Element {
  return (
    <Await loaded={useLoad(() => client.json<Summary[]>('/gadgets'), client)}>
      {(gadgets) => (
        <Picker
          page="gadgets"
          items={gadgets}
          open={item}
          none="The registry is empty. Publish a gadget with ingest_gadget."
          describe={({ name, version, tags }) => ({
            id: name,
            title: name,
            note: [version, ...tags].join(' · '),
          })}
        >
          {(latest) => <Gadget client={client} latest={latest} />}
        </Picker>
      )}
    </Await>
  );
}

function Gadget({ client, latest }: { client: Client; latest: Summary }): JSX.Element {
  const [version, setVersion] = useState(latest.version);
  const path = `/gadgets/${latest.name}/${version}`;
  const diagram = useLoad(() => client.json<Diagram>(`${path}/diagram`), path);
  const source = useLoad(async () => (await client.send(`${path}/artifact`)).text(), path);
  // A key may see gadgets without seeing their changes.
  const changes =
    useLoad(() => client.json<{ changes: Change[] }>(`${path}/changes`), path).value?.changes ?? [];
  return (
    <Await loaded={useLoad(() => client.json<Found>(path), path)}>
      {({ name, description, metrics_hints: metrics, usage, history, provenance }) => (
        <>
          <div class="row">
            <h2 class="grows">{name}</h2>
            <select
              aria-label="Version"
              value={version}
              onChange={(event) => setVersion(event.currentTarget.value)}
            >
              {history.map((other) => (
                <option>{other.version}</option>
              ))}
            </select>
          </div>
          <p class="prose">{description}</p>
          <Figures metrics={metrics} />
          <Await loaded={diagram}>{(drawn) => <Circuit diagram={drawn} />}</Await>
          <Code text={usage} />
          <details class="card">
            <summary>Source</summary>
            <Await loaded={source}>{(text) => <Code text={text} />}</Await>
          </details>
          <SinceEarlier
            client={client}
            path={path}
            earlier={
              provenance.promoted_from?.split('@')[1] ??
              history[history.findIndex((other) => other.version === version) + 1]?.version
            }
          />
          {changes.map((change) => (
            <details class="card">
              <summary>
                Change: {change.notes ?? `from ${change.source}`}{' '}
                <small>{change.promoted_to && `promoted to ${change.promoted_to}`}</small>
              </summary>
              <Figures metrics={change.metrics} />
              <Diff text={change.diff_from_base} />
            </details>
          ))}
        </>
      )}
    </Await>
  );
}

function SinceEarlier({
  client,
  path,
  earlier,
}: {
  client: Client;
  path: string;
  earlier: string | undefined;
}): JSX.Element | null {
  const loaded = useLoad(
    async () => (earlier ? (await client.json<{ diff: string }>(`${path}/diff/${earlier}`)).diff : ''),
    path,
  );
  if (!earlier) return null;
  return (
    <details class="card" open>
      <summary>Since {earlier}</summary>
      <Await loaded={loaded}>{(text) => <Diff text={text} />}</Await>
    </details>
  );
}

function Figures({ metrics }: { metrics: Metrics }): JSX.Element {
  const figures = {
    Qubits: metrics.qubits,
    Gates: metrics.gate_count,
    CNOT: metrics.cnot_count,
    T: metrics.t_count,
    Depth: metrics.depth,
  };
  return (
    <>
      <div class="figures">
        {Object.entries(figures).map(([name, value]) => (
          <div class="card">
            <b>{value ?? 'varies'}</b>
            <small>{name}</small>
          </div>
        ))}
      </div>
      {metrics.notes.map((note) => (
        <small>{note}</small>
      ))}
    </>
  );
}

function Diff({ text }: { text: string }): JSX.Element {
  const lines = text.trimEnd().split('\n').slice(2, 2000);
  const toneOf = (line: string): string =>
    line.startsWith('+') ? 'good' : line.startsWith('-') ? 'bad' : '';
  return (
    <pre tabIndex={0}>
      {lines.length > 0
        ? lines.map((line) => <div class={toneOf(line)}>{line}</div>)
        : 'The source is the same.'}
    </pre>
  );
}
