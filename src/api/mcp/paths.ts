export const STREAM_PATHS = ['/mcp-server/sse', '/sse'];
export const MESSAGE_PATH = '/mcp-server/sse/messages';
export const HTTP_PATH = '/mcp';
