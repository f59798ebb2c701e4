import type { IRouter } from 'express';
import type { DoorParts } from '../door.js';
import { chatCompletions } from './chat-completions.js';
import { listModels, relay } from './relay.js';

/** Inference only. Account routes (files, batches, fine-tuning) would expose the provider's account. */
const RELAYED_POSTS = [
  ...['completions', 'embeddings', 'moderations', 'rerank', 'responses'],
  ...['audio/speech', 'audio/transcriptions', 'audio/translations'],
  ...['images/generations', 'images/edits', 'images/variations'],
].map((route) => `/v1/${route}`);

export function addOpenAiDoor(app: IRouter, parts: DoorParts): void {
  app.post('/v1/chat/completions', chatCompletions(parts));
  app.get(['/v1/models', '/v1/models/*id'], listModels(parts));
  app.post(RELAYED_POSTS, relay(parts));
}
