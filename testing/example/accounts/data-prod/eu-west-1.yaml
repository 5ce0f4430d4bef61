# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  warehouse:
    size: 18
    pool: corp/euw1/prod
    cidr: 10.40.0.0/18
    tags: { service: warehouse }
    layout: three-tier
