/** A source in this process whose tools answer with the call that they received. A string is a tool's name. */
export const echoSource = (server: string, ...tools: (string | object)[]) => ({
  name: server,
  tools: tools.map((tool) => ({
    inputSchema: { type: 'object' },
    ...(typeof tool === 'string' ? { name: tool } : tool),
  })),
  start: async () => undefined,
  status: () => ({ state: 'connected' }),
  call: async ({ name, arguments: args }) => ({
    content: [{ type: 'text', text: JSON.stringify({ server, name, args }) }],
  }),
  close: async () => undefined,
});
