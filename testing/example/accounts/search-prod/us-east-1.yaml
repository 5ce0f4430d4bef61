# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  cluster:
    size: 19
    pool: corp/use1/prod
    cidr: 10.8.192.0/19
    tags: { service: cluster }
    layout: eks
    blocks:
      pods: { size: 18, pool: pods/prod, cidr: 100.72.0.0/18 }
  indexer:
    size: 21
    pool: corp/use1/prod
    cidr: 10.8.224.0/21
    tags: { service: indexer }
