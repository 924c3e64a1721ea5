export const REGION = 'us-east-1';
export const ACCOUNT = '000000000000';

export const JSON_HEADERS = { 'content-type': 'application/x-amz-json-1.1' };
export const XML_HEADERS = { 'content-type': 'application/xml' };

export type Input = Readonly<Record<string, unknown>>;

/** An error in the shape that AWS gives it. */
export class ServiceError extends Error {
  readonly type: string;
  readonly status: number;

  constructor(type: string, message: string, status = 400) {
    super(message);
    this.type = type;
    this.status = status;
  }
}

export function invalid(message: string): never {
  throw new ServiceError('ValidationException', message);
}

export function textOf(input: Input, member: string): string {
  const value = input[member];
  return typeof value === 'string' && value !== '' ? value : invalid(`${member} must be text of at least 1 character`);
}
