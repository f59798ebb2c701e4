export { createGateway, type Gateway, type GatewayOptions } from './gateway.js';
export { loadConfig, type LoadConfigOptions, type LoadedConfig } from './config/load-config.js';
export type { Config, ConfigInput } from './config/schema.js';
export { StartupError } from './base/errors.js';
export type { CallToolResult, SourceCall, SourceStatus, Tool, ToolSource } from './tools/source.js';
