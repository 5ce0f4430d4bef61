# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  warehouse:
    size: 17
    pool: corp/use1/prod
    cidr: 10.8.0.0/17
    tags: { service: warehouse }
    layout: three-tier
