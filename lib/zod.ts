// stagebind's peer, for a project that cannot import it by name: pnpm installs a peer out of the project's sight.
export * from 'zod/v4';
