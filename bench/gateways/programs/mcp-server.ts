// An MCP server on the official SDK, on stdio. Usage: mcp-server <number of tools>
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { BRIDGE_TOOL, receiptFor, SERVER } from '../script.js';
import { shopTools } from './shop-tools.js';

const tools = shopTools(Number(process.argv[2]));
const server = new Server({ name: SERVER, version: '1.0.0' }, { capabilities: { tools: {} } });
server.setRequestHandler(ListToolsRequestSchema, () => ({ tools }));
server.setRequestHandler(CallToolRequestSchema, ({ params }) => {
  const isError = params.name !== BRIDGE_TOOL;
  const text = isError
    ? `Only ${BRIDGE_TOOL} can be called.`
    : receiptFor(String(params.arguments?.order_id));
  return { content: [{ type: 'text', text }], isError };
});
await server.connect(new StdioServerTransport());
