# Written by "cadastre generate". Edits are lost when it runs again.
name: Pin
on:
  workflow_call:
    inputs:
      stage:
        type: string
        required: true
permissions: {}
jobs:
  pin:
    if: ${{ !cancelled() }}
    timeout-minutes: 45
    permissions:
      contents: write
      id-token: write
      pull-requests: write
      statuses: write
      checks: write
    runs-on: "ubuntu-latest"
    steps:
      - id: app
        if: vars.CADASTRE_APP_CLIENT_ID != ''
        uses: actions/create-github-app-token@1b10c78c7865c340bc4f6099eb2f838309f1e8c3 # v3.1.1
        with:
          client-id: ${{ vars.CADASTRE_APP_CLIENT_ID }}
          private-key: ${{ secrets.CADASTRE_APP_KEY }}
          permission-contents: write
          permission-pull-requests: write
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          fetch-depth: 0
          token: ${{ steps.app.outputs.token || github.token }}
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: 24
          package-manager-cache: false
      - run: npm ci
      - uses: aws-actions/configure-aws-credentials@e6de054238d6b7531b4efff3b6587d9aade6a06c # v6.2.3
        with:
          role-to-assume: ${{ vars.CADASTRE_PLAN_ROLE }}
          aws-region: us-east-1
          audience: "sts.amazonaws.com"
      - run: node bin/cadastre.cjs bot pin --env "$STAGE"
        env:
          GITHUB_TOKEN: ${{ github.token }}
          STAGE: ${{ inputs.stage }}
          CADASTRE_PULL_TOKEN: ${{ steps.app.outputs.token || github.token }}
