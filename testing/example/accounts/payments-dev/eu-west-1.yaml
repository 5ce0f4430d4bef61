# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  checkout:
    size: 22
    pool: corp/euw1/dev
    cidr: 10.32.4.0/22
    tags: { service: checkout }
