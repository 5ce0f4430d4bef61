vpcs:
  adopted: { cidr: 10.70.8.0/24, id: vpc-00000000000000001 }
  batch:
    size: 24
    pool: corp/prod
    cidr: 10.70.0.0/24
    subnets:
      workers: { size: 26, cidr: 10.70.0.0/26, zone: use1-az1 }
existing:
  legacy: { cidr: 172.28.0.0/16 }
