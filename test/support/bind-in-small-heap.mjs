// Run with a capped heap: binds one folder, and prints the error and the time that took.
import * as z from 'zod';
import { loadEnvironment } from '../../dist/esm/lib/index.js';

const start = performance.now();
try {
  const environment = await loadEnvironment({ dir: process.argv[2], env: {} });
  environment.get('app.list', z.array(z.string()).optional());
  environment.bind('app', z.unknown());
  console.log('{}');
} catch ({ name, message }) {
  console.log(JSON.stringify({ name, message, milliseconds: performance.now() - start }));
}
