format: 1
name: first
ipam: { account: hub, home_region: eu-west-1 }
regions:
  us-east-1: { zones: [use1-az1, use1-az2] }
reserved:
  office: { cidrs: [10.200.0.0/16] }
pools:
  corp:
    cidrs: [10.0.0.0/8]
    pools:
      dev: { region: us-east-1, environment: dev, cidrs: [10.60.0.0/16], share_with: [shop] }
      prod: { region: us-east-1, environment: prod, cidrs: [10.70.0.0/16], share_with: [live] }
  six: { scope: lab, region: us-east-1, cidrs: ["fd80:1::/48"], share_with: [shop] }
