import { StartupError } from '../../src/base/errors.js';
import { loadConfig } from '../../src/config/load-config.js';
import { tempFolder } from './files.js';

// Nothing here starts a gateway, so no URL in a config is contacted.
export async function load(files = {}, env = {}, options = {}) {
  const cwd = tempFolder(files);
  return { ...(await loadConfig({ cwd, env, ...options })), cwd };
}

export const configOf = async (config, env = {}) => (await load({ 'config.json': config }, env)).config;

export async function refusalOf(config, env = {}, options = {}) {
  const cwd = tempFolder({ 'config.json': config });
  try {
    await loadConfig({ cwd, env, ...options });
  } catch (error) {
    if (error instanceof StartupError) return error.message.replaceAll(cwd, '').replace(/^[/\\]/gm, '');
    throw error;
  }
  throw new Error('The config was accepted.');
}
