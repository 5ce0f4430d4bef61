vpcs:
  web:
    size: 20
    pool: corp/dev
    cidr: 10.60.0.0/20
    layout: web
    tags: { service: web }
    blocks:
      v6: { size: 56, pool: six, cidr: fd80:1::/56, family: ipv6 }
  old:
    size: 24
    pool: corp/dev
    cidr: 10.60.20.0/24
    retired: 2026-12-20
reservations:
  vpn:
    size: 22
    pool: corp/dev
    cidr: 10.60.16.0/22
