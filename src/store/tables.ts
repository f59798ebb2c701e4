import type { Kysely } from 'kysely';

/** The tables as the newest migration leaves them. Times are milliseconds since 1970. */
export interface Tables {
  hand_offs: { id: string; caller: string; record: string; used_at: number };
  tool_lists: { server: string; tools: string };
}

export type Database = Kysely<Tables>;
