# yaml-language-server: $schema=../schemas/environment.schema.json
after: staging
modules:
  three-tier: 2.0.0
  eks: 2.0.0
vpc_defaults:
  dns_hostnames: true
  nat: per-zone
  endpoints: [s3, dynamodb]
  flow_logs: arn:aws:s3:::example-flow-logs
  default_security_group: empty
  segment: prod
policy:
  sizes: { largest: 16, smallest: 24 }
  required_tags: { keys: [cost-center, service] }
  regions: { allowed: [us-east-1, us-west-2, eu-west-1] }
  naming: { pattern: "^[a-z][a-z0-9-]*$" }
  service_ranges: {}
  open_services: {}
  headroom: { percent: 20, severity: warning }
  pool_isolation: {}
  protected: {}
  counterpart: {}
  nat_per_zone: {}
  required_flow_logs: {}
  never_reach: { environments: [dev, staging] }
