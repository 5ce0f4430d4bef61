# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  warehouse:
    size: 20
    pool: corp/use1/dev
    cidr: 10.0.0.0/20
    tags: { service: warehouse }
