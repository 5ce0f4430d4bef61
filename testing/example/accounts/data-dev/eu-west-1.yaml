# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  warehouse:
    size: 22
    pool: corp/euw1/dev
    cidr: 10.32.0.0/22
    tags: { service: warehouse }
