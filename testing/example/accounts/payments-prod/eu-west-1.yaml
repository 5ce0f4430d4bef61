# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  checkout:
    size: 19
    pool: corp/euw1/prod
    cidr: 10.40.64.0/19
    tags: { service: checkout }
    layout: three-tier
