# Written by "cadastre generate". Edits are lost when it runs again.
# Stages: network, dev after network, staging after dev, prod after staging
name: Rollout
on:
  push: { branches: ["main","master"] }
  workflow_dispatch:
# The most that a called job may ask for.
permissions: { contents: write, id-token: write, pull-requests: write, statuses: write, checks: write }
jobs:
  stage-network:
    if: github.ref_name == github.event.repository.default_branch && vars.CADASTRE_PLAN_ROLE != ''
    concurrency: cadastre-stage-network
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "network" }
    secrets: inherit
  stage-dev:
    needs: [stage-network]
    if: ${{ !cancelled() && needs.stage-network.outputs.done == 'true' }}
    concurrency: cadastre-stage-dev
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "dev" }
    secrets: inherit
  stage-staging:
    needs: [stage-dev]
    if: ${{ !cancelled() && needs.stage-dev.outputs.done == 'true' }}
    concurrency: cadastre-stage-staging
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "staging" }
    secrets: inherit
  stage-prod:
    needs: [stage-staging]
    if: ${{ !cancelled() && needs.stage-staging.outputs.done == 'true' }}
    concurrency: cadastre-stage-prod
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "prod" }
    secrets: inherit
  # Other stages may have cleared the way for what one had to wait for.
  again-prod:
    needs: [stage-prod]
    if: ${{ !cancelled() && needs.stage-prod.outputs.done == 'true' && needs.stage-prod.outputs.waits == 'true' }}
    concurrency: cadastre-again-prod
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "prod" }
    secrets: inherit
  again-staging:
    needs: [stage-prod, stage-staging, again-prod]
    if: ${{ !cancelled() && needs.stage-prod.outputs.done == 'true' && needs.stage-staging.outputs.waits == 'true' }}
    concurrency: cadastre-again-staging
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "staging" }
    secrets: inherit
  again-dev:
    needs: [stage-prod, stage-dev, again-prod, again-staging]
    if: ${{ !cancelled() && needs.stage-prod.outputs.done == 'true' && needs.stage-dev.outputs.waits == 'true' }}
    concurrency: cadastre-again-dev
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "dev" }
    secrets: inherit
  again:
    needs: [stage-prod, again-prod, again-staging, again-dev]
    if: ${{ !cancelled() && needs.stage-prod.outputs.done == 'true' }}
    concurrency: cadastre-again
    uses: ./.github/workflows/cadastre-stage.yml
    with: { stage: "network" }
    secrets: inherit
  promote-dev:
    needs: [stage-dev]
    if: ${{ !cancelled() && needs.stage-dev.outputs.done == 'true' }}
    concurrency: cadastre-promote-dev
    uses: ./.github/workflows/cadastre-promote.yml
    with: { stage: "dev" }
    secrets: inherit
  promote-staging:
    needs: [stage-staging]
    if: ${{ !cancelled() && needs.stage-staging.outputs.done == 'true' }}
    concurrency: cadastre-promote-staging
    uses: ./.github/workflows/cadastre-promote.yml
    with: { stage: "staging" }
    secrets: inherit
