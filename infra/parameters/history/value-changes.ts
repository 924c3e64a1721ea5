import { attempt } from '../../../lib/chain/chain.js';
import { modifiedAt } from '../../../lib/remote/ssm/fetch.js';
import { type Address, addressOf, idOf, piecesOf } from '../reading/address.js';
import type { Readers } from '../reading/readers.js';
import { isPacked, type StoredValue, valuesIn } from '../reading/stored.js';
import type { ParameterVersion, SsmHistory } from './ssm-history.js';

/** What one version of a parameter did to one value. */
export interface ValueChange {
  readonly address: Address;
  /** Absent if the value left a packed document. */
  readonly text: string | undefined;
  readonly secret: boolean;
  readonly version: ParameterVersion;
  readonly at: number;
}

/** What SSM remembers of the values that `isChosen` accepts, oldest first. */
export async function valueChanges(
  stored: readonly StoredValue[],
  isChosen: (id: string) => boolean,
  { readers, history }: { readers: Readers; history: SsmHistory },
): Promise<ValueChange[]> {
  // A document may once have held any value.
  const names = new Set(stored.flatMap(({ id, packed, parameter }) => (packed || isChosen(id) ? parameter.Name : [])));
  const changes: ValueChange[] = [];
  for (const name of names) changes.push(...changesIn(await history.versionsOf(name), stored, readers));
  const chosen = changes.filter(({ address }) => isChosen(address.id));
  // What is a secret now was one while it was a String, and the other way round.
  const secrets = new Set(chosen.flatMap(({ address, secret }) => (secret ? address.id : [])));
  return chosen.map((change) => ({ ...change, secret: secrets.has(change.address.id) })).sort((a, b) => a.at - b.at);
}

function changesIn(
  versions: readonly ParameterVersion[],
  stored: readonly StoredValue[],
  readers: Readers,
): ValueChange[] {
  const { path, definitions } = readers;
  const byWrittenName = new Map(stored.map((value) => [idOf(value.written), value]));
  let earlier = new Map<string, ValueChange>();
  return versions.flatMap((version) => {
    const at = modifiedAt(version);
    // A damaged document says nothing of any value.
    const values = attempt(() => valuesIn(version, path))?.map(([written, text]): ValueChange => {
      const current = byWrittenName.get(idOf(written));
      const address = current ?? addressOf(written, definitions);
      const parts = [address, ...piecesOf({ ...address, text }, definitions)];
      const mayBeSecret = current ? current.secret : !address.shape;
      const secret = mayBeSecret || version.Type === 'SecureString' || parts.some(({ shape }) => shape?.secret);
      return { address, text, secret, version, at };
    });
    if (!values) return [];
    const [before, now] = [earlier, new Map(values.map((value) => [value.address.id, value]))];
    earlier = now;
    if (!isPacked(version, path)) return values;
    const gone = [...before.values()].filter(({ address }) => !now.has(address.id));
    return [
      ...values.filter(({ address, text }) => before.get(address.id)?.text !== text),
      ...gone.map((value) => ({ ...value, text: undefined, version, at })),
    ];
  });
}
