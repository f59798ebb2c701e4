import type { Contender } from './contender.js';

export const PEERS: Contender[] = [];
