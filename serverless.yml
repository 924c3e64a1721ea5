service: shop

provider:
  name: aws
  runtime: nodejs24.x

plugins:
  - stagebind/serverless

custom:
  stagebind:
    dir: infra/config
    configFunction:
      name: config
      url: true

# `npm run build` compiles functions/ to dist/functions/. All else that they need is in the layer.
package:
  individually: true
  excludeDevDependencies: false
  patterns:
    - "!**"

functions:
  config:
    handler: dist/functions/config.handler
    package:
      patterns: [dist/functions/config.cjs]
  checkout:
    handler: dist/functions/checkout.handler
    package:
      patterns: [dist/functions/checkout.cjs]
