import { afterEach } from 'vitest';
import { declarations } from '../../lib/environment/declarations.js';
import { sharedRuntime } from '../../lib/runtime/shared.js';

// Whatever the shell holds, no test reaches AWS: a client that nobody aimed finds a closed port on loopback.
for (const name of Object.keys(process.env)) if (/^(AWS|STAGEBIND|SPRING)_/.test(name)) delete process.env[name];
Object.assign(process.env, {
  AWS_ENDPOINT_URL: 'http://127.0.0.1:1',
  AWS_REGION: 'us-east-1',
  AWS_ACCESS_KEY_ID: 'local',
  AWS_SECRET_ACCESS_KEY: 'local-secret-key',
  AWS_EC2_METADATA_DISABLED: 'true',
  SLS_TELEMETRY_DISABLED: '1',
  SLS_NOTIFICATIONS_MODE: 'off',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
});

afterEach(() => {
  declarations().length = 0;
  sharedRuntime().replaceOptions({});
});
