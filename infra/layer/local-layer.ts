import Module from 'node:module';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const IMPORT_HOOK = `
let parentURL;
export const initialize = (url) => { parentURL = url; };
export const resolve = (specifier, context, next) =>
  next(specifier, context).catch((error) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND' || /^[./]|^file:/.test(specifier)) throw error;
    return next(specifier, { ...context, parentURL }).catch(() => { throw error; });
  });`;

/** Makes this process search a layer last, as Lambda does. Plain Node heeds NODE_PATH for `require` only. */
export function searchLayer(modules: string): void {
  process.env.NODE_PATH = [modules, process.env.NODE_PATH].filter(Boolean).join(delimiter);
  (Module as unknown as { _initPaths(): void })._initPaths();
  Module.register(`data:text/javascript,${encodeURIComponent(IMPORT_HOOK)}`, {
    data: pathToFileURL(join(modules, '../index.js')).href,
  });
}
