import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { PageProps } from '../page.js';

export function Connect({ client: { url }, session }: PageProps): JSX.Element {
  const key = session.has_keys ? 'YOUR_KEY' : 'unused';
  const sse = `${url}/mcp-server/sse${session.has_keys ? `?key=${key}` : ''}`;
  const args = [
    '-y',
    'mcp-remote',
    `${url}/mcp`,
    ...(url.startsWith('http:') ? ['--allow-http'] : []),
    ...(session.has_keys ? ['--header', `Authorization: Bearer ${key}`] : []),
  ];
  return (
    <>
      {session.has_keys && <p>Put your key in place of YOUR_KEY.</p>}
      <Setting
        title="OpenAI SDK, Python"
        text={`from openai import OpenAI\n\nclient = OpenAI(base_url="${url}/v1", api_key="${key}")`}
      />
      <Setting
        title="OpenAI SDK, JavaScript"
        text={`import OpenAI from 'openai';\n\nconst client = new OpenAI({ baseURL: '${url}/v1', apiKey: '${key}' });`}
      />
      <Setting
        title="Open WebUI, as an OpenAI connection"
        about="In the admin settings, under Connections. From Docker, write host.docker.internal for a loopback address."
        text={`${url}/v1`}
      />
      <Setting
        title="Open WebUI, as a tool server"
        about="In the admin settings, as an OpenAPI tool server."
        text={url}
      />
      <Setting title="mcp-cli" text={`npx @wong2/mcp-cli --sse '${sse}'`} />
      <Setting
        title="Claude Desktop"
        about="In claude_desktop_config.json."
        text={JSON.stringify({ mcpServers: { toolspan: { command: 'npx', args } } }, null, 2)}
      />
    </>
  );
}

function Setting({ title, about, text }: { title: string; about?: string; text: string }): JSX.Element {
  const [label, setLabel] = useState('Copy');
  const block = useRef<HTMLPreElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setLabel('Copied');
    } catch {
      // Over plain HTTP a page has no clipboard.
      if (block.current) getSelection()?.selectAllChildren(block.current);
      setLabel('Selected');
    }
  };
  return (
    <article class="card stack" aria-label={title}>
      <div class="row">
        <h2 class="grows">{title}</h2>
        <button onClick={() => void copy()} onBlur={() => setLabel('Copy')}>
          {label}
        </button>
      </div>
      {about && <small>{about}</small>}
      <pre ref={block} tabIndex={0}>
        {text}
      </pre>
    </article>
  );
}
