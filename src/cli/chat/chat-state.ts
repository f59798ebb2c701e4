import type { Conversation } from '../../client/conversation.js';
import type { GatewayClient } from '../../client/gateway-client.js';
import type { Screen } from '../screen.js';

/** One run of `toolspan chat`. */
export interface ChatState {
  client: GatewayClient;
  conversation: Conversation;
  screen: Screen;
  model: string | undefined;
  /** The one server whose tools are offered, if `use` chose one. */
  server: string | undefined;
  /** For telling commands from sentences, and for completion. */
  known: { servers: string[]; tools: string[]; resources: string[] };
  stats: { startedAt: number; messages: number; toolCalls: number; rounds: number; responseMs: number };
  isOver: boolean;
}
