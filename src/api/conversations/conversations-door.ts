import { randomUUID } from 'node:crypto';
import type { IRouter } from 'express';
import { z } from 'zod';
import { textOf } from '../../chat/messages.js';
import { checkBody, mustBe } from '../check-body.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { toolspanField } from '../openai/reply-parts.js';
import { sendJson } from '../respond.js';
import { toolGlobsOf } from '../tool-globs.js';

const chatBody = z.looseObject(
  {
    message: z.string(mustBe('a string')).regex(/\S/, 'must not be empty'),
    session_id: z
      .string(mustBe('a string'))
      .regex(/^[^\p{Cc}\p{Cs}]{0,200}$/u, 'must be one line of at most 200 characters')
      .nullish(),
    model: z.string(mustBe('a string')).nullish(),
  },
  mustBe('a JSON object with "message"'),
);

/** One message in, one answer out, for scripts that keep no history. */
export function addConversationsDoor(app: IRouter, { config, conversations, models, body }: DoorParts): void {
  app.post('/chat', async (req, res) => {
    const { message, session_id, model: named } = checkBody(chatBody, await body.json(req));
    const exchange = exchangeOf(res);
    const id = session_id || randomUUID();
    const model = named || (config.defaults.model ?? (await models.firstForChat(exchange)));
    const finish = await conversations.say(
      { id, message, fields: { model }, toolGlobs: toolGlobsOf(req) },
      exchange,
    );
    sendJson(res, 200, {
      response: textOf(finish.round.fields.content),
      session_id: id,
      toolspan: toolspanField(finish),
    });
  });

  app.get('/chat/:id', async ({ params: { id } }, res) => {
    sendJson(res, 200, { session_id: id, messages: await conversations.read(id, exchangeOf(res)) });
  });

  app.delete('/chat/:id', async ({ params: { id } }, res) => {
    await conversations.delete(id, exchangeOf(res));
    sendJson(res, 200, { session_id: id, deleted: true });
  });
}
