# Written by "cadastre generate". Edits are lost when it runs again.
name: Stage
on:
  workflow_call:
    inputs:
      stage:
        type: string
        required: true
    outputs:
      done:
        value: ${{ jobs.done.outputs.done }}
      waits:
        value: ${{ jobs.plan.outputs.waits }}
permissions: {}
jobs:
  plan:
    if: ${{ !cancelled() }}
    outputs:
      apply: ${{ steps.plan.outputs.apply }}
      plan: ${{ steps.plan.outputs.plan }}
      shards: ${{ steps.plan.outputs.shards }}
      waits: ${{ steps.plan.outputs.waits }}
      pins: ${{ steps.plan.outputs.pins }}
    timeout-minutes: 45
    permissions:
      contents: write # cadastre/state
      id-token: write
      pull-requests: write
    runs-on: "ubuntu-latest"
    steps:
      - id: app
        if: vars.CADASTRE_APP_CLIENT_ID != ''
        uses: actions/create-github-app-token@1b10c78c7865c340bc4f6099eb2f838309f1e8c3 # v3.1.1
        with:
          client-id: ${{ vars.CADASTRE_APP_CLIENT_ID }}
          private-key: ${{ secrets.CADASTRE_APP_KEY }}
          permission-contents: write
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
      - id: plan
        run: exec node bin/cadastre.cjs bot plan --env "$STAGE"
        env:
          GITHUB_TOKEN: ${{ github.token }}
          STAGE: ${{ inputs.stage }}

  # Skipped where there is nothing to approve. While it waits for approval, it holds up this stage for later runs.
  apply:
    needs: plan
    if: ${{ !cancelled() && needs.plan.result == 'success' && needs.plan.outputs.apply == 'true' }}
    strategy:
      fail-fast: false
      matrix:
        shard: ${{ fromJSON(needs.plan.outputs.shards || '["1/1"]') }}
    environment: ${{ inputs.stage }}
    timeout-minutes: 55
    permissions:
      contents: write # cadastre/state
      id-token: write
      pull-requests: write
    runs-on: "ubuntu-latest"
    steps:
      - id: app
        if: vars.CADASTRE_APP_CLIENT_ID != ''
        uses: actions/create-github-app-token@1b10c78c7865c340bc4f6099eb2f838309f1e8c3 # v3.1.1
        with:
          client-id: ${{ vars.CADASTRE_APP_CLIENT_ID }}
          private-key: ${{ secrets.CADASTRE_APP_KEY }}
          permission-contents: write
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
          role-to-assume: ${{ vars.CADASTRE_APPLY_ROLE }}
          aws-region: us-east-1
          audience: "sts.amazonaws.com"
      - run: exec node bin/cadastre.cjs bot apply --env "$STAGE" --shard "$SHARD"
        env:
          GITHUB_TOKEN: ${{ github.token }}
          STAGE: ${{ inputs.stage }}
          SHARD: ${{ matrix.shard }}
          CADASTRE_PLAN: ${{ needs.plan.outputs.plan }}
          CADASTRE_BYOIP: ${{ secrets.CADASTRE_BYOIP }}

  # It runs even if the apply has failed in part, and its own failure holds up no stage.
  pin:
    needs: [plan, apply]
    if: ${{ !cancelled() && needs.plan.result == 'success' && needs.plan.outputs.pins == 'true' }}
    continue-on-error: true
    timeout-minutes: 20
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

  # Callers go by this output, as a skipped job can make the result of the whole call count as skipped.
  done:
    needs: [plan, apply]
    if: ${{ !cancelled() && needs.plan.result == 'success' && (needs.plan.outputs.apply != 'true' || needs.apply.result == 'success') }}
    outputs:
      done: "true"
    timeout-minutes: 5
    permissions: {}
    runs-on: "ubuntu-latest"
    steps:
      - run: "true"
