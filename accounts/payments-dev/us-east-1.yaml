# yaml-language-server: $schema=../../schemas/region.schema.json
vpcs:
  checkout:
    size: 20
    pool: corp/use1/dev
    cidr: 10.0.16.0/20
    tags: { service: checkout }
    layout: three-tier
    blocks:
      v6: { size: 56, pool: v6/dev, cidr: fd9c:4e21:7a00::/56, family: ipv6 }
  batch:
    size: 24
    pool: corp/use1/dev
    cidr: 10.0.46.0/24
    tags: { service: batch }
    subnets:
      workers-a: { size: 26, cidr: 10.0.46.0/26, zone: use1-az1 }
      workers-b: { size: 26, cidr: 10.0.46.64/26, zone: use1-az2 }
reservations:
  client-vpn: { size: 22, pool: corp/use1/dev, cidr: 10.0.40.0/22 }
services:
  orders:
    networks: [network/us-east-1/dev]
    allow: [search-dev]
    target: { lambda: "arn:aws:lambda:us-east-1:222222222222:function:orders" }
