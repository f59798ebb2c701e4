import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { z } from 'zod';
import { messageOf } from '../../../base/errors.js';
import { backoffMs } from '../../../base/wait.js';
import type { MineruConfig } from '../../../config/papers-schema.js';
import { RegistryError } from '../../registry-error.js';
import { readLimited } from '../sources/read-limited.js';
import { MineruError, OUTPUT_LIMIT } from './mineru-error.js';

type Api = Pick<MineruConfig, 'api_key' | 'options'> & { url: string };

const POLL = { firstMs: 100, maxMs: 2000 };
const CANCEL_WITHIN_MS = 1000;
const MAX_MESSAGE_CHARS = 500;

const failure = z.object({ message: z.string() }).nullish().catch(undefined);
const replySchema = z.object({
  task_id: z.string().optional(),
  error: failure,
  files: z
    .array(z.object({ error: failure, content: z.object({ markdown: z.string().optional() }).nullish() }))
    .default([]),
});
type Reply = z.output<typeof replySchema> & { status: number };

/** MinerU 4's task API: submit the bytes, then ask for the result until it is there. */
export async function callApi(pdf: Buffer, api: Api, signal: AbortSignal): Promise<string> {
  const dispatcher = new Agent();
  const tasks = `${api.url.replace(/(\/v1)?\/*$/, '')}/v1/tasks`;
  const send = async (
    url: string,
    options: { method: string; body?: Buffer; signal: AbortSignal },
  ): Promise<Reply> => {
    const headers = {
      ...(options.body && { 'content-type': 'application/octet-stream' }),
      ...(api.api_key && { authorization: `Bearer ${api.api_key}` }),
    };
    const { statusCode, body } = await request(url, { ...options, headers, dispatcher });
    return readReply(statusCode, await readLimited(body, OUTPUT_LIMIT));
  };

  let task: string | undefined;
  try {
    const query = new URLSearchParams({ ...api.options, filename: 'paper.pdf' });
    const created = await send(`${tasks}?${query.toString()}`, { method: 'POST', body: pdf, signal });
    if (created.task_id === undefined) throw refusal(created);
    task = `${tasks}/${encodeURIComponent(created.task_id)}`;
    for (let polls = 0; ; polls++) {
      const reply = await send(`${task}/result`, { method: 'GET', signal });
      const markdown = reply.files[0]?.content?.markdown;
      if (markdown !== undefined) return markdown;
      if (reply.status !== 202) throw refusal(reply);
      await sleep(backoffMs(polls, POLL), undefined, { signal });
    }
  } catch (error) {
    if (error instanceof RegistryError) throw error;
    // Otherwise it would go on working for nobody.
    if (task)
      await send(task, { method: 'DELETE', signal: AbortSignal.timeout(CANCEL_WITHIN_MS) }).catch(
        () => undefined,
      );
    throw new MineruError(`its server at ${new URL(api.url).host} did not answer (${messageOf(error)})`);
  } finally {
    await dispatcher.destroy();
  }
}

function readReply(status: number, body: Buffer): Reply {
  try {
    return { status, ...replySchema.parse(JSON.parse(body.toString())) };
  } catch {
    return { status, files: [] };
  }
}

function refusal({ status, error, files }: Reply): MineruError {
  const said = (files[0]?.error ?? error)?.message.slice(0, MAX_MESSAGE_CHARS);
  return new MineruError(
    `its server answered with status ${status} (${said ?? "not a reply of MinerU 4's task API"})`,
  );
}
