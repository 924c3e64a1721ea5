import { GetParameterHistoryCommand } from '@aws-sdk/client-ssm';
import { arnForHint } from '../../../lib/remote/aws/arn.js';
import { fromSdkError } from '../../../lib/remote/aws/errors.js';
import { type Read, send } from '../../../lib/remote/aws/send.js';
import { PACKED_FOLDER } from '../../../lib/remote/ssm/packed.js';
import { SSM } from '../../../lib/remote/ssm/service.js';
import { inToolSession, type Parameter, type Transport } from '../../aws/parameter-path.js';
import type { SsmAccess } from '../../aws/ssm-access.js';

export interface ParameterVersion extends Parameter {
  readonly LastModifiedUser?: string;
  readonly Description?: string;
}

interface Page {
  readonly Parameters: readonly ParameterVersion[];
  readonly NextToken?: string;
}

// A rollback marks its write in the description, which later versions inherit. So the mark names its version.
const rollbackMark = (version: number | undefined) => `[stagebind 1: version ${version} is a rollback]`;
const ANY_MARK = / ?\[stagebind 1: version \d+ is a rollback\]/;
const LONGEST_DESCRIPTION = 1024;

export const isRollback = ({ Description = '', Version }: ParameterVersion): boolean =>
  Description.includes(rollbackMark(Version));

/** The versions that SSM keeps of each parameter. It asks for each parameter's once. */
export class SsmHistory {
  readonly #transport: Transport;
  readonly #needsSecrets: boolean;
  readonly #known = new Map<string, ParameterVersion[]>();

  /** Unless it `needsSecrets`, only packed documents are decrypted, for the names in them. */
  constructor({ client }: SsmAccess, { needsSecrets }: { needsSecrets: boolean }) {
    this.#needsSecrets = needsSecrets;
    this.#transport = ({ input }, abortSignal) =>
      client
        .send(new GetParameterHistoryCommand(input as never), { abortSignal })
        .catch((error) => Promise.reject(fromSdkError(error)));
  }

  /** Oldest first. */
  async versionsOf(name: string): Promise<ParameterVersion[]> {
    const versions = this.#known.get(name) ?? (await this.#fetch(name));
    this.#known.set(name, versions);
    return versions;
  }

  /** The description that marks a new version as a rollback, and keeps what its owner wrote. */
  async describeRollback(name: string, version: number): Promise<string> {
    const own = (await this.versionsOf(name)).at(-1)?.Description?.replace(ANY_MARK, '') ?? '';
    const mark = rollbackMark(version);
    return `${own.slice(0, LONGEST_DESCRIPTION - mark.length - 1)} ${mark}`.trimStart();
  }

  async #fetch(Name: string): Promise<ParameterVersion[]> {
    const WithDecryption = this.#needsSecrets || Name.includes(`/${PACKED_FOLDER}`);
    const versions: ParameterVersion[] = [];
    let NextToken: string | undefined;
    do {
      const read: Read<Page> = {
        request: { service: SSM, action: 'GetParameterHistory', input: { Name, WithDecryption, NextToken } },
        name: Name,
        permission: `ssm:GetParameterHistory on ${arnForHint('ssm', `parameter${Name}`)}`,
        isReply: (reply): reply is Page => Array.isArray(Object(reply).Parameters),
        recover: ({ code }) => (code === 'ParameterNotFound' ? { Parameters: [] } : undefined),
      };
      const page = await inToolSession(this.#transport, (session) => send(read, session));
      versions.push(...page.Parameters);
      NextToken = page.NextToken;
    } while (NextToken);
    return versions.sort((a, b) => (a.Version ?? 0) - (b.Version ?? 0));
  }
}
