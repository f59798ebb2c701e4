import type { JSX } from 'preact';
import type { RecentRequest, Step } from '../../src/client/shapes.js';
import { duration } from '../duration.js';
import type { PageProps } from '../page.js';
import { Badge } from '../parts/badge.js';
import { Code } from '../parts/content.js';
import { Await, Problem } from '../parts/notices.js';
import { Picker } from '../parts/picker.js';
import { useLoad } from '../use-load.js';

const timeOf = ({ at }: RecentRequest): string => new Date(at).toLocaleTimeString();
const toolsOf = ({ steps }: RecentRequest): string[] => [
  ...new Set(steps.flatMap((step) => (step.kind === 'call' ? step.tool : []))),
];
const titleOf = (request: RecentRequest): string =>
  request.chat ? `Chat with ${request.chat.model}` : (toolsOf(request)[0] ?? request.door);

export function Requests({ client, item }: PageProps): JSX.Element {
  const loaded = useLoad(() => client.json<{ requests: RecentRequest[] }>('/admin/requests'), client, 2000);
  return (
    <Await loaded={loaded}>
      {({ requests }) => (
        <Picker
          page="requests"
          items={requests}
          open={item}
          none="Nothing yet. Chats and tool calls from every client appear here. If yours does not, it is not reaching this gateway: see Connect."
          describe={(request) => ({
            id: String(request.number),
            title: titleOf(request),
            note: [timeOf(request), request.caller, duration(request.ms), ...toolsOf(request)].join(' · '),
            badge: <Badge text={request.outcome} />,
          })}
        >
          {(request) => <Request request={request} />}
        </Picker>
      )}
    </Await>
  );
}

function Request({ request }: { request: RecentRequest }): JSX.Element {
  const { chat, steps, error } = request;
  const facts = {
    Door: request.door,
    Caller: request.caller,
    Client: request.client,
    Time: `${timeOf(request)}, for ${duration(request.ms)}`,
    Tokens: chat?.tokens && `${chat.tokens.prompt} in, ${chat.tokens.completion} out`,
    'Left to the client': chat?.client_calls.join(', '),
    'Request id': request.id,
  };
  const ordered = steps.toSorted((a, b) => a.at - b.at);
  const rounds: Step[] = ordered.filter(({ kind }) => kind === 'round');
  return (
    <>
      <div class="row">
        <h2>{titleOf(request)}</h2>
        <Badge text={request.outcome} />
      </div>
      {error && <Problem text={error} />}
      {[...(chat?.notes ?? []), ...whyNoCall(request)].map((note) => (
        <p class="note">{note}</p>
      ))}
      <dl class="card">
        {Object.entries(facts).map(
          ([name, value]) =>
            value && (
              <>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </>
            ),
        )}
      </dl>
      {chat?.question && <p class="said prose">{chat.question}</p>}
      {ordered.map((step) => (
        <Line step={step} round={rounds.indexOf(step) + 1} request={request} />
      ))}
      {chat?.answer && <p class="prose">{chat.answer}</p>}
    </>
  );
}

function whyNoCall({ chat, steps, outcome }: RecentRequest): string[] {
  const [first] = steps.filter((step) => step.kind === 'round');
  if (!chat || !first || outcome === 'error' || first.called.length > 0 || chat.client_calls.length > 0)
    return [];
  if (first.offered.length > 0)
    return [
      `The model was offered ${first.offered.length} tools and called none. Open the round to see whether yours was among them.`,
    ];
  return chat.notes.length > 0
    ? []
    : ['No tool was offered: no server had one, or this key may use none. See Servers.'];
}

function Line({ step, round, request }: { step: Step; round: number; request: RecentRequest }): JSX.Element {
  const percent = (ms: number): string => `${(100 * ms) / Math.max(request.ms, 1)}%`;
  return (
    <details class="card step">
      <summary>
        {step.kind === 'round' ? (
          <>
            Round {round} <small>{step.offered.length} tools offered</small>
          </>
        ) : (
          <>
            <code>{step.tool}</code> <Badge text={step.outcome} />
          </>
        )}{' '}
        <small class="time">{duration(step.ms)}</small>
        <span class="track">
          <span
            class={step.kind}
            style={{ marginLeft: percent(step.at - request.at), width: percent(step.ms) }}
          />
        </span>
      </summary>
      {step.kind === 'round' ? (
        <>
          <p>Offered: {step.offered.join(', ') || 'nothing'}</p>
          <p>Bridge calls: {step.called.join(', ') || 'none'}</p>
        </>
      ) : (
        <>
          <p>On the server {step.server}.</p>
          {step.arguments ? (
            <Code text={step.arguments} />
          ) : (
            <small>Set "logging.message_text" to keep arguments and results.</small>
          )}
          {step.result && <Code text={step.result} />}
        </>
      )}
    </details>
  );
}
