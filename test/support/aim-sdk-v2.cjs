// Preloaded into Serverless 3, whose SDK ignores AWS_ENDPOINT_URL.
const AWS = require('../stacks/tools/node_modules/aws-sdk');

AWS.config.update({ endpoint: process.env.AWS_ENDPOINT_URL, s3ForcePathStyle: true });
