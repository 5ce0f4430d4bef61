# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  checkout:
    size: 20
    pool: corp/use1/staging
    cidr: 10.4.0.0/20
    tags: { service: checkout }
    layout: three-tier
  batch:
    size: 24
    pool: corp/use1/staging
    cidr: 10.4.16.0/24
    tags: { service: batch }
