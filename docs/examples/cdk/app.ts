import { App, Duration, Stack } from 'aws-cdk-lib';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { StagebindConfig } from 'stagebind/cdk';

const app = new App();

for (const stage of ['dev', 'prod']) {
  const stack = new Stack(app, `shop-${stage}`);
  const checkout = new NodejsFunction(stack, 'Checkout', {
    entry: 'functions/checkout.ts',
    runtime: Runtime.NODEJS_24_X,
    timeout: Duration.seconds(10),
  });
  const config = new StagebindConfig(stack, 'Config', { stage });
  config.attach(checkout);
}

app.synth();
