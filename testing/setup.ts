import fc from 'fast-check';
import { afterEach, vi } from 'vitest';

// Tests see neither the developer's AWS, GitHub and git settings nor those of a CI runner.
for (const name of Object.keys(process.env))
  if (/^(CI$|AWS_|GITHUB_|GH_|ACTIONS_|GIT_|CADASTRE_)/.test(name)) delete process.env[name];
// Nx forces colour. Where the developer has NO_COLOR too, every Node process would warn on standard error.
delete process.env.FORCE_COLOR;
Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  // Interop tests may need the developer's proxy to reach npm, but nothing on loopback does.
  no_proxy: [process.env.no_proxy ?? process.env.NO_PROXY, '127.0.0.1', 'localhost'].filter(Boolean).join(),
  CHECKPOINT_DISABLE: '1',
  REGAL_DISABLE_VERSION_CHECK: '1',
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Requester',
  GIT_AUTHOR_EMAIL: 'requester@example.com',
  GIT_COMMITTER_NAME: 'Requester',
  GIT_COMMITTER_EMAIL: 'requester@example.com',
});

// The files of one worker share its modules and globals.
afterEach(() => void vi.useRealTimers().unstubAllEnvs());

fc.configureGlobal({ seed: 20261220, numRuns: 150 });
