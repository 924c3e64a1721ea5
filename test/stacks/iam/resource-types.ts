// What making each type of resource does. `put` gives its Ref and attributes, and is given the last result on an update.
import { CreateBucketCommand, DeleteBucketCommand, PutBucketVersioningCommand, S3Client } from '@aws-sdk/client-s3';
import { DeleteParameterCommand } from '@aws-sdk/client-ssm';
import { ACCOUNT, REGION } from './account.js';

/** IAM refuses a policy with a resource that is no ARN. */
function checked(policy) {
  const resources = [policy.Statement].flat().flatMap(({ Resource }) => Resource ?? []);
  const malformed = resources.find((resource) => !/^(\*|arn:[^:]+:[^:]+:[^:]*:[^:]*:.+)$/.test(resource));
  if (malformed !== undefined) throw new Error(`MalformedPolicyDocument: ${JSON.stringify(malformed)}`);
  return policy;
}

export const RESOURCE_TYPES = {
  'AWS::IAM::Role': {
    put({ Policies = [] }, { account, name }) {
      const role = account.roles.get(name) ?? account.addRole(name);
      for (const { PolicyName, PolicyDocument } of Policies) role.policies.set(PolicyName, checked(PolicyDocument));
      return { Ref: name, Arn: role.arn };
    },
    remove: (_, { account, name }) => account.roles.get(name).policies.clear(),
  },
  'AWS::IAM::Policy': {
    put({ Roles, PolicyName, PolicyDocument }, { account }) {
      for (const role of Roles) account.roles.get(role).policies.set(PolicyName, checked(PolicyDocument));
    },
    remove({ Roles, PolicyName }, { account }) {
      for (const role of Roles) account.roles.get(role).policies.delete(PolicyName);
    },
  },
  'AWS::SSM::Parameter': {
    async put({ Name, Value }, { account, name }) {
      await account.put(Name ?? `CFN-${name}`, String(Value));
      return { Ref: Name ?? `CFN-${name}`, Value };
    },
    remove: (_, { account, last }) => account.ssm.send(new DeleteParameterCommand({ Name: last.Ref })),
  },
  'AWS::SecretsManager::Secret': {
    async put({ Name, KmsKeyId: key, GenerateSecretString: recipe }, { account, name, last }) {
      const value = { ...JSON.parse(recipe.SecretStringTemplate), [recipe.GenerateStringKey]: 'GENERATED' };
      return last ?? { Ref: await account.addSecret(Name ?? name, value, { key }) };
    },
  },
  'AWS::RDS::DBCluster': {
    async put(_, { account, name, last }) {
      const value = { username: 'admin', password: 'MASTER' };
      return last ?? { 'MasterUserSecret.SecretArn': await account.addSecret(`rds!cluster-${name}`, value) };
    },
  },
  'AWS::KMS::Key': { put: (_, { name }) => ({ Ref: name, Arn: `arn:aws:kms:${REGION}:${ACCOUNT}:key/${name}` }) },
  'AWS::S3::Bucket': {
    async put({ BucketEncryption, VersioningConfiguration }, { account, name }) {
      const [Bucket, s3] = [name.toLowerCase().slice(0, 63), new S3Client({})];
      await s3.send(new CreateBucketCommand({ Bucket }));
      if (VersioningConfiguration) await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration }));
      const key = BucketEncryption?.ServerSideEncryptionConfiguration[0].ServerSideEncryptionByDefault.KMSMasterKeyID;
      account.buckets.set(Bucket, { ...account.buckets.get(Bucket), arn: `arn:aws:s3:::${Bucket}`, key });
      return { Ref: Bucket, Arn: `arn:aws:s3:::${Bucket}` };
    },
    async remove(_, { account, last }) {
      await new S3Client({}).send(new DeleteBucketCommand({ Bucket: last.Ref }));
      account.buckets.delete(last.Ref);
    },
  },
  'AWS::S3::BucketPolicy': {
    put({ Bucket, PolicyDocument }, { account }) {
      account.buckets.get(Bucket).policy = PolicyDocument;
    },
    remove: ({ Bucket }, { account }) => delete account.buckets.get(Bucket).policy,
  },
};
