export type { AttachOptions, StagebindConfigProps } from './cdk/props.js';
export { StagebindConfig } from './cdk/stagebind-config.js';
