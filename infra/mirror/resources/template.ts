/** A CloudFormation resource, as a template holds it. */
export interface Resource {
  readonly Type: string;
  readonly Properties: Record<string, unknown>;
  readonly DependsOn?: readonly string[];
}

/** Makes the logical id of one of the mirror's resources, such as `Bucket`. Two stages may share a stack. */
export type LogicalId = (name: string) => string;

export const ref = (id: string) => ({ Ref: id });
export const arnOf = (id: string) => ({ 'Fn::GetAtt': [id, 'Arn'] });
export const sub = (text: string) => ({ 'Fn::Sub': text });
export const policy = (Statement: readonly object[]) => ({ Version: '2012-10-17', Statement });

/** An item of a list that is there only under a condition, if there is one. */
export const onlyIf = (condition: string, item: object): object =>
  condition ? { 'Fn::If': [condition, item, ref('AWS::NoValue')] } : item;
