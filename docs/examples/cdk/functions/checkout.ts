import { database } from 'app-config';

export const handler = async () => {
  const { url, timeout, password } = await database.get();
  // A database client would take password.reveal(). Anywhere else, it prints as [secret].
  return { url, timeout, password };
};
