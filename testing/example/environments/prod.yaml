# yaml-language-server: $schema=../schemas/environment.schema.json
after: staging
modules:
  three-tier: 1.0.0
  eks: 1.0.0
policy:
  sizes: { largest: 16, smallest: 24 }
  required_tags: { keys: [cost-center, service] }
  regions: { allowed: [us-east-1, us-west-2, eu-west-1] }
  naming: { pattern: "^[a-z][a-z0-9-]*$" }
  service_ranges: {}
  headroom: { percent: 20, severity: warning }
  pool_isolation: {}
  protected: {}
  counterpart: {}
