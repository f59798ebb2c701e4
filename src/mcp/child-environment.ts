import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';

/** What a program needs to start and to fetch its packages, as whole-name patterns. */
const SAFE_NAMES = {
  paths: 'PATH|HOME|USER|LOGNAME|SHELL|TERM|TMPDIR|TMP|TEMP|XDG_\\w+_(HOME|DIRS?)',
  locale: 'LANG|LANGUAGE|LC_\\w+|TZ',
  proxy: '(HTTPS?|ALL|NO)_PROXY',
  certificates: 'NODE_EXTRA_CA_CERTS|SSL_CERT_(FILE|DIR)|(REQUESTS|CURL)_CA_BUNDLE',
  packageManagers:
    'NPM_CONFIG_(REGISTRY|CACHE|PREFIX|USERCONFIG|GLOBALCONFIG|CAFILE|STRICT_SSL|PROXY|HTTPS_PROXY|NOPROXY|OFFLINE|PREFER_OFFLINE)|' +
    '(UV|PIP|PIPX|NVM|VOLTA|PNPM|COREPACK|PYENV|ASDF)_\\w+|DOCKER_(HOST|CONTEXT|CONFIG)',
  windows:
    'APPDATA|LOCALAPPDATA|COMSPEC|PATHEXT|HOMEDRIVE|HOMEPATH|USERNAME|USERPROFILE|SYSTEMDRIVE|SYSTEMROOT|WINDIR|' +
    'PROGRAMDATA|PROGRAMFILES.*|PROCESSOR_ARCHITECTURE',
};

const SAFE_NAME = new RegExp(`^(${Object.values(SAFE_NAMES).join('|')})$`, 'i');
const CREDENTIAL = /token|password|secret|key/i;

/** A server is somebody else's code: it does not see the gateway's keys unless its config says so. */
export function childEnvironment({ env, inherit_env }: McpServerConfig, parent: Environment): Environment {
  const inherited = Object.entries(parent).filter(
    ([name]) => inherit_env || (SAFE_NAME.test(name) && !CREDENTIAL.test(name)),
  );
  return { ...Object.fromEntries(inherited), ...env };
}
