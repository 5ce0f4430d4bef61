# yaml-language-server: $schema=../schemas/network.schema.json
# A fictional organisation: none of these accounts exists.
format: 1
name: example
owner: "@example/network"

organization:
  id: o-a1b2c3d4e5
  management_account: "111111111111"
  units:
    workloads-dev: ou-ab12-11111111
    workloads-staging: ou-ab12-22222222
    workloads-prod: ou-ab12-33333333

ipam:
  account: network
  home_region: us-east-1

regions:
  us-east-1:
    zones: [use1-az1, use1-az2, use1-az4]
  us-west-2:
    zones: [usw2-az1, usw2-az2, usw2-az3]
  eu-west-1:
    zones: [euw1-az1, euw1-az2, euw1-az3]

modules: packages/modules
quarantine_days: 14

reserved:
  data-centre:
    cidrs: [10.200.0.0/13]
  eks-services:
    cidrs: [10.100.0.0/16]

transit:
  account: network
  regions:
    us-east-1: { egress: network/us-east-1/egress }
    eu-west-1: {}
  segments:
    dev: { reaches: [dev, shared] }
    staging: { reaches: [staging, shared] }
    prod: { reaches: [prod, shared, data-centre] }
    shared: { environments: [network] }
  external:
    data-centre: { us-east-1: tgw-attach-0a1b2c3d4e5f60718 }

pools:
  corp:
    description: All private IPv4
    cidrs: [10.0.0.0/8]
    pools:
      use1:
        region: us-east-1
        cidrs: [10.0.0.0/12]
        pools:
          dev:
            environment: dev
            cidrs: [10.0.0.0/14]
            sizes: { default: 22, largest: 16, smallest: 26 }
            required_tags: { environment: dev }
            share_with: [workloads-dev]
          staging:
            environment: staging
            cidrs: [10.4.0.0/15]
            sizes: { default: 22, largest: 16, smallest: 26 }
            share_with: [workloads-staging]
          shared:
            environment: network
            cidrs: [10.6.0.0/16]
          prod:
            environment: prod
            cidrs: [10.8.0.0/13]
            sizes: { default: 20, largest: 16, smallest: 24 }
            required_tags: { environment: prod }
            share_with: [workloads-prod]
      usw2:
        region: us-west-2
        cidrs: [10.16.0.0/12]
        pools:
          prod:
            environment: prod
            cidrs: [10.24.0.0/13]
            share_with: [workloads-prod]
      euw1:
        region: eu-west-1
        cidrs: [10.32.0.0/12]
        pools:
          dev:
            environment: dev
            cidrs: [10.32.0.0/16]
            strategy: best-fit
            share_with: [workloads-dev]
          prod:
            environment: prod
            cidrs: [10.40.0.0/13]
            share_with: [workloads-prod]
  pods:
    description: Secondary blocks for Kubernetes pods
    region: us-east-1
    cidrs: [100.64.0.0/10]
    pools:
      dev:
        environment: dev
        cidrs: [100.64.0.0/13]
        opt_in: true
        share_with: [workloads-dev]
      prod:
        environment: prod
        cidrs: [100.72.0.0/13]
        opt_in: true
        share_with: [workloads-prod]
  v6:
    description: Unique local IPv6
    region: us-east-1
    cidrs: ["fd9c:4e21:7a00::/44"]
    pools:
      dev:
        environment: dev
        cidrs: ["fd9c:4e21:7a00::/48"]
        share_with: [workloads-dev]
      prod:
        environment: prod
        cidrs: ["fd9c:4e21:7a08::/48"]
        share_with: [workloads-prod]

policy:
  public_space: {}
  external_principals: {}
  organization_share: {}
  open_services: {}
