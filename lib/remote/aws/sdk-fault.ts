import { type Fault, MALFORMED } from './fault.js';

interface SdkError {
  name?: string;
  code?: unknown;
  message?: string;
  $fault?: string;
  $metadata?: { httpStatusCode?: number };
}

export function sdkFault(error: unknown): Fault {
  const { name = 'Error', code, message = '', $fault, $metadata } = (error ?? {}) as SdkError;
  const status = $metadata?.httpStatusCode;
  // The SDK says "Unknown" where the reply names no error.
  const isNamedByAws = ($fault && name !== 'Unknown') || name.endsWith('Exception');
  if (isNamedByAws) return { code: name, status: status ?? 400, detail: message };
  if (typeof code === 'string') return { code };
  if (name === 'CredentialsProviderError') return { code: name, detail: 'no AWS credentials were found' };
  if (/^Region is missing/.test(message)) return { code: 'SetupError', detail: 'no region is set; set AWS_REGION' };
  if (name === 'EndpointError') return { code: 'SetupError', detail: message };
  return status !== undefined && status >= 300 ? { code: `HTTP ${status}`, status } : MALFORMED;
}
