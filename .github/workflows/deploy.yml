name: Deploy

on:
  workflow_dispatch:
    inputs:
      environment:
        description: A GitHub environment, named as in stacks/environments.ts
        type: environment
        required: true
      apply:
        description: Apply the plan. Without this it is only shown.
        type: boolean
        default: false

permissions:
  contents: read

# A cancelled apply leaves a stale lock.
concurrency:
  group: deploy-${{ inputs.environment }}
  cancel-in-progress: false

jobs:
  deploy:
    runs-on: ubuntu-latest
    timeout-minutes: 55
    environment: ${{ inputs.environment }}
    permissions:
      contents: read
      id-token: write
    env:
      STACK: ${{ inputs.environment }}
      CHECKPOINT_DISABLE: '1'
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
          cache: npm
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_version: '^1.10'
          # cdktf reads Terraform's own output.
          terraform_wrapper: false
      - run: npm ci --ignore-scripts
      - uses: aws-actions/configure-aws-credentials@v5
        with:
          role-to-assume: ${{ vars.AWS_ROLE_ARN }}
          aws-region: ${{ vars.AWS_REGION }}
      - if: ${{ !inputs.apply }}
        run: npx cdktf diff "$STACK"
      - if: ${{ inputs.apply }}
        run: npx cdktf deploy "$STACK" --auto-approve
