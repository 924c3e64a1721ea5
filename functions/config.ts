import * as configs from 'app-config';
import { createConfigHandler } from 'stagebind/handler';

export const handler = createConfigHandler(configs);
