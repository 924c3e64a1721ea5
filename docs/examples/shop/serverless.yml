service: shop

provider:
  name: aws
  runtime: nodejs24.x
  region: eu-west-1
  deploymentMethod: direct

plugins:
  - stagebind/serverless

functions:
  checkout:
    handler: dist/checkout.handler
