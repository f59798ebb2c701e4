import type { Kysely } from 'kysely';

/** The tables as the newest migration leaves them. Times are milliseconds since 1970. */
export interface Tables {
  hand_offs: { id: string; caller: string; record: string; used_at: number };
  tool_lists: { server: string; tools: string };
  gadgets: { name: string; version: string; manifest: string; metadata: string; qasm: string };
  gadget_changes: {
    id: string;
    name: string;
    version: string;
    created_at: number;
    promoted_to: string | null;
    record: string;
  };
  conversations: {
    caller: string;
    id: string;
    used_at: number;
    holder: string;
    held_until: number;
    turns: string;
  };
  rate_windows: { caller: string; ends_at: number; requests: number };
  credentials: { id: string; holder: string; held_until: number; record: string };
  papers: { id: string; record: string; used_at: number };
}

export type Database = Kysely<Tables>;
