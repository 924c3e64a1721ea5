import { attempt } from '../../lib/chain/chain.js';
import type { Property } from '../../lib/formats/property.js';
import type { Source } from '../../lib/sources/source.js';
import type { Parameter } from '../aws/parameter-path.js';
import { withoutLocks } from './lock-record.js';
import type { Readers } from './reading/readers.js';
import { effectiveValues, holdsSecret, type StoredValue, storedValues } from './reading/stored.js';
import { isAdvancedSize } from './rules.js';
import { blankedSecrets, withKeptSecrets } from './wanted/kept-secrets.js';
import { readValuesFile, valuesOfFile } from './wanted/values-file.js';
import { alignWithStored, asStored, needsSecureCopy, throwIfAny, type WantedValue } from './wanted/wanted.js';

export interface RequestOptions {
  readonly packed?: boolean | undefined;
  readonly prune?: boolean | undefined;
  readonly advanced?: boolean | undefined;
}

/** What a path is to hold. It is asked again if the path changes before the push has its turn. */
export interface Request extends RequestOptions {
  /** A packed document that cannot be read is deleted, rather than an error. */
  readonly discardsDamaged?: boolean;
  wanted(parameters: readonly Parameter[], stored: readonly StoredValue[]): Promise<WantedValue[]>;
}

/** Asks for the values of a file. */
export async function fileRequest(file: string, readers: Readers, options: RequestOptions): Promise<Request> {
  return valuesRequest(await readValuesFile(file), readers, options);
}

export function valuesRequest(documents: readonly Source[], readers: Readers, options: RequestOptions): Request {
  const { packed, prune = false, advanced } = options;
  return {
    packed,
    prune,
    advanced,
    async wanted(parameters, stored) {
      const values = alignWithStored(await valuesOfFile(documents, parameters, readers), stored);
      const properties = new Map(values.map((value) => [value, asProperty(value)]));
      const pushed = await readers.snapshot(parameters, [{ kind: 'ssm', properties: [...properties.values()] }]);
      // A name that no field reads in the file may reach a secret field once it is a parameter's.
      const marked = [...properties].map(([value, property]) => ({
        ...value,
        secret: value.secret || holdsSecret(property, pushed),
      }));
      if (!prune) throwIfAny(blankedSecrets(marked, stored));
      const resolve = (text: string) => attempt(() => pushed.resolve(text)) ?? text;
      return withKeptSecrets(marked, stored, { definitions: readers.definitions, prune, resolve });
    },
  };
}

const asProperty = ({ written, text, origin, literal }: WantedValue): Property => ({
  path: written,
  text,
  origin,
  literal,
});

/** Asks for the values that the path had when it held `earlier`, and for no others. */
export async function restoreRequest(earlier: readonly Parameter[], readers: Readers): Promise<Request> {
  const { path } = readers;
  const parameters = withoutLocks(path, earlier).filter(({ Name }) => Name.startsWith(path));
  const values = effectiveValues(await storedValues(parameters, readers)).map((value) => ({
    ...asStored(value, value, `SSM ${value.parameter.Name}`),
    written: value.written,
    secret: needsSecureCopy(value),
    restores: value,
  }));
  return {
    prune: true,
    discardsDamaged: true,
    advanced: parameters.some(({ Value }) => isAdvancedSize(Value)),
    wanted: async () => values,
  };
}
