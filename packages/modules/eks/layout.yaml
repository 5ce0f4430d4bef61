# yaml-language-server: $schema=../../../schemas/layout.schema.json
version: 1.0.0
description: An EKS cluster whose pods live in a secondary block named pods
zones: 3
max_zones: 4
tiers:
  - name: nodes
    bits: 3
    tags: { kubernetes.io/role/internal-elb: "1" }
  - name: ingress
    bits: 5
    tags: { kubernetes.io/role/elb: "1" }
  - name: control-plane
    bits: 6
  - name: pods
    bits: 2
    block: pods
    tags: { kubernetes.io/role/cni: "1" }
