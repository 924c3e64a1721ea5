export const isArn = (name: string): boolean => name.startsWith('arn:');

/** The region of an ARN. A plain name has none, and is read in the function's own. */
export const regionOf = (name: string): string | undefined => (isArn(name) ? name.split(':')[3] : undefined);

/** An ARN for a hint, in the function's own region. The function does not know its account. */
export function arnForHint(service: string, resource: string, account = '<account>'): string {
  return `arn:aws:${service}:${process.env.AWS_REGION ?? '<region>'}:${account}:${resource}`;
}
