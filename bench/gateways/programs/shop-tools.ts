import type { Tool } from '@modelcontextprotocol/sdk/types.js';
import { BRIDGE_TOOL } from '../script.js';

const NOUNS = `invoice customer product shipment refund coupon supplier warehouse review ticket
  subscription payment basket category address contract quote report employee campaign`.split(/\s+/);
const VERBS = `list create update archive export search approve merge import assign tag audit copy
  restore validate share lock compare summarise schedule cancel publish transfer flag count`.split(/\s+/);

const TRACK_ORDER: Tool = {
  name: BRIDGE_TOOL,
  description: 'Look up where an order is, and return its receipt.',
  inputSchema: {
    type: 'object',
    properties: { order_id: { type: 'string', description: 'The id on the order confirmation.' } },
    required: ['order_id'],
  },
};

function generated(at: number): Tool {
  const [noun, verb] = [NOUNS[at % NOUNS.length], VERBS[Math.floor(at / NOUNS.length) % VERBS.length]];
  const optional = Object.entries({
    status: {
      type: 'string',
      enum: ['draft', 'open', 'closed'],
      description: `Only a ${noun} in this state.`,
    },
    limit: { type: 'integer', minimum: 1, maximum: 100, description: 'How many records to handle.' },
    labels: { type: 'array', items: { type: 'string' }, description: `Labels that the ${noun} must have.` },
  });
  return {
    name: `${verb}_${noun}`,
    description: `Use this to ${verb} ${noun} records in the shop. Returns each ${noun} with its id, owner and last change.`,
    inputSchema: {
      type: 'object',
      properties: {
        [`${noun}_id`]: { type: 'string', description: `The id of the ${noun}.` },
        ...Object.fromEntries(optional.slice(0, 1 + (at % optional.length))),
      },
      required: [`${noun}_id`],
    },
  };
}

/** Up to 501 distinct tools of about 500 bytes each. */
export const shopTools = (count: number): Tool[] => [
  TRACK_ORDER,
  ...Array.from({ length: count - 1 }, (_, at) => generated(at)),
];
