# yaml-language-server: $schema=../schemas/environment.schema.json
after: dev
modules:
  three-tier: 2.0.0
  eks: 2.0.0
vpc_defaults:
  dns_hostnames: true
  nat: hub
  endpoints: [s3]
  segment: staging
policy:
  sizes: { largest: 18, smallest: 26 }
  required_tags: { keys: [cost-center] }
  regions: { allowed: [us-east-1] }
  naming: { pattern: "^[a-z][a-z0-9-]*$" }
  service_ranges: {}
  open_services: {}
  headroom: { percent: 20, severity: warning }
