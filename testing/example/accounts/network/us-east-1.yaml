# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  shared:
    size: 22
    pool: corp/use1/shared
    cidr: 10.6.4.0/22
    tags: { service: shared }
    layout: three-tier@2.0.0
    segment: shared
  egress:
    size: 22
    pool: corp/use1/shared
    cidr: 10.6.0.0/22
    tags: { service: egress }
    layout: three-tier@2.0.0
    nat: per-zone
service_networks:
  dev: { share_with: [workloads-dev] }
