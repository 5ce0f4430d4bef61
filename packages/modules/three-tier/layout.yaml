# yaml-language-server: $schema=../../../schemas/layout.schema.json
version: 1.0.0
description: Application, data and edge subnets in three zones
zones: 3
max_zones: 4
tiers:
  - { name: app, bits: 3 }
  - { name: data, bits: 5 }
  - { name: edge, bits: 6 }
