# yaml-language-server: $schema=../../schemas/account.schema.json
id: "333333333333"
environment: staging
owner: "@example/payments"
unit: workloads-staging
tags: { cost-center: "4711" }
