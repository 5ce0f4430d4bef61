# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  cluster:
    size: 21
    pool: corp/use1/dev
    cidr: 10.0.32.0/21
    tags: { service: cluster }
    layout: eks
    service_network: network/us-east-1/dev
    blocks:
      pods: { size: 18, pool: pods/dev, cidr: 100.64.0.0/18 }
  indexer:
    size: 23
    pool: corp/use1/dev
    cidr: 10.0.44.0/23
    tags: { service: indexer }
