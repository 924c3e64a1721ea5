#!/bin/sh
# Usage: sh deploy.sh STAGE
# The template takes whichever layer was built last, so one word chooses both the layer and the stack.
set -eu
stage=$1

npm run build
npx stagebind build --stage "$stage" --out .stagebind/sam
npx stagebind check --stage "$stage"
sam deploy --template-file template.yaml --stack-name "shop-$stage" --resolve-s3 --capabilities CAPABILITY_IAM CAPABILITY_AUTO_EXPAND
