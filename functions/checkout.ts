import { database, shop } from 'app-config';

export const handler = async () => {
  const [{ url, password }, { currency, carriers }] = await Promise.all([database.get(), shop.get()]);
  return { url, password, currency, carriers: carriers.map(({ name }) => name) };
};
