# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  transit:
    size: 22
    pool: corp/use1/shared
    cidr: 10.6.4.0/22
    tags: { service: transit }
  egress:
    size: 22
    pool: corp/use1/shared
    cidr: 10.6.0.0/22
    tags: { service: egress }
