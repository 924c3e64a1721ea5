AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31

Resources:
  # `stagebind build --out .stagebind/sam` makes the two files that are named here.
  ConfigLayer:
    Type: AWS::Serverless::LayerVersion
    Properties:
      ContentUri: .stagebind/sam/layer.zip
      RetentionPolicy: Retain

  ConfigAccess:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Fn::Transform:
          Name: AWS::Include
          Parameters:
            Location: .stagebind/sam/policy.json

  Checkout:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: dist
      Handler: checkout.handler
      Runtime: nodejs24.x
      # Longer than the 3 s that stagebind waits for SSM.
      Timeout: 10
      Layers:
        - !Ref ConfigLayer
      Policies:
        - !Ref ConfigAccess
