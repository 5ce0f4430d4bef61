# yaml-language-server: $schema=../../schemas/account.schema.json
id: "888888888888"
environment: prod
owner: "@example/data"
unit: workloads-prod
tags: { cost-center: "4713" }
