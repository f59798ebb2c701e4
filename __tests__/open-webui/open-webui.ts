import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { onCleanup } from '../support/cleanup.js';
import { tempFolder } from '../support/files.js';
import { closedPort, send } from '../support/http.js';
import { installPythonPackagesWithout } from '../support/python-packages.js';
import type { ScriptedModel } from '../support/scripted-model.js';
import { until } from '../support/until.js';

const RELEASE = 'open-webui==0.12.4';
/** For local embedding and speech models. They bring gigabytes of CUDA libraries, and no chat needs them. */
const LOCAL_MODELS = ['torch', 'transformers', 'sentence-transformers', 'accelerate', 'faster-whisper'];
const ADMIN = { email: 'admin@example.com', password: 'only-for-this-test' };
const MODEL = 'scripted';

/** With these it contacts nothing until a test gives it an address. */
const OFFLINE = {
  OFFLINE_MODE: 'true',
  ENABLE_VERSION_UPDATE_CHECK: 'false',
  ANONYMIZED_TELEMETRY: 'false',
  DO_NOT_TRACK: 'true',
  ENABLE_OLLAMA_API: 'false',
  ENABLE_OPENAI_API: 'false',
  ENABLE_PIP_INSTALL_FRONTMATTER_REQUIREMENTS: 'false',
  RAG_EMBEDDING_MODEL: '',
};

export type OpenWebUi = Awaited<ReturnType<typeof startOpenWebUi>>;

/** Real Open WebUI on loopback, with an empty data folder, driven through the API that its pages use. */
export async function startOpenWebUi() {
  const { url, log } = await launch();
  const { token } = (await send(`${url}/api/v1/auths/signin`, ADMIN)).body;

  async function api(path: string, body?: object) {
    const reply = await send(url + path, body, { headers: { authorization: `Bearer ${token}` } });
    if (reply.status !== 200) throw new Error(`${path} gave ${reply.status}: ${reply.text}\n${log()}`);
    return reply.body;
  }

  /** Makes `baseUrl` its only OpenAI connection, and returns the models that it finds there. */
  async function connectModels(baseUrl: string, key: string, model: ScriptedModel) {
    model.script();
    model.always({ raw: { object: 'list', data: [{ id: MODEL, object: 'model' }] } });
    await api('/openai/config/update', {
      ENABLE_OPENAI_API: true,
      OPENAI_API_BASE_URLS: [baseUrl],
      OPENAI_API_KEYS: [key],
      OPENAI_API_CONFIGS: {},
    });
    const { data } = await api('/api/models?refresh=true');
    model.script();
    return data.map(({ id }) => id);
  }

  /** Makes this its only tool server, once its own check has passed, and returns the id to chat with. */
  async function connectTools(type: 'openapi' | 'mcp', serverUrl: string, key: string, config = {}) {
    const connection = {
      type,
      url: serverUrl,
      path: 'openapi.json',
      auth_type: 'bearer',
      key,
      config: { enable: true, ...config },
      info: { id: 'toolspan', name: 'Toolspan' },
    };
    await api('/api/v1/configs/tool_servers/verify', connection);
    await api('/api/v1/configs/tool_servers', { TOOL_SERVER_CONNECTIONS: [connection] });
    onCleanup(() => api('/api/v1/configs/tool_servers', { TOOL_SERVER_CONNECTIONS: [] }));
    return type === 'mcp' ? 'server:mcp:toolspan' : 'server:toolspan';
  }

  /** One turn of a new saved chat: only there does Open WebUI run tools. Returns the stored answer. */
  async function chat(content: string, fields: object = {}) {
    const question = { id: randomUUID(), role: 'user', content, parentId: null };
    const answer = { id: randomUUID(), role: 'assistant', content: '', parentId: question.id };
    const messages = {
      [question.id]: { ...question, childrenIds: [answer.id] },
      [answer.id]: { ...answer, childrenIds: [] },
    };
    const { id } = await api('/api/v1/chats/new', {
      chat: { title: 'New Chat', models: [MODEL], history: { currentId: answer.id, messages } },
    });
    await api('/api/chat/completions', {
      model: MODEL,
      messages: [{ role: 'user', content }],
      stream: true,
      chat_id: id,
      id: answer.id,
      ...fields,
    });
    return until(async () => {
      const saved = await api(`/api/v1/chats/${id}`);
      const { done, error, output = [] } = saved.chat.history.messages[answer.id];
      if (error) throw new Error(`The chat failed: ${JSON.stringify(error)}\n${log()}`);
      const items = (type: string) => output.filter((item) => item.type === type);
      const parts = items('message').flatMap((item) => item.content);
      return (
        done && {
          title: saved.title,
          text: parts.map(({ text }) => text).join(''),
          /** The calls that Open WebUI ran itself. */
          ran: items('function_call').map(({ name }) => name),
        }
      );
    });
  }

  return { api, connectModels, connectTools, chat };
}

async function launch() {
  const { bin } = await installPythonPackagesWithout(LOCAL_MODELS, RELEASE);
  const home = tempFolder();
  const port = await closedPort();
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(bin('open-webui'), ['serve', '--host', '127.0.0.1', '--port', String(port)], {
    cwd: home,
    env: {
      ...OFFLINE,
      PATH: process.env.PATH,
      GLOBAL_LOG_LEVEL: 'WARNING',
      HOME: home,
      DATA_DIR: home,
      STATIC_DIR: tempFolder(),
      WEBUI_ADMIN_EMAIL: ADMIN.email,
      WEBUI_ADMIN_PASSWORD: ADMIN.password,
    },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const log = () => output.slice(-4000);
  const exited = once(child, 'exit');
  onCleanup(() => {
    child.kill('SIGKILL');
    return exited;
  });
  await until(async () => {
    if (child.exitCode !== null) throw new Error(`Open WebUI did not start:\n${log()}`);
    return (await fetch(`${url}/health`).catch(() => undefined))?.ok;
  }, 300_000);
  return { url, log };
}
