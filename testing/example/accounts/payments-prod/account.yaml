# yaml-language-server: $schema=../../schemas/account.schema.json
id: "444444444444"
environment: prod
owner: "@example/payments"
unit: workloads-prod
tags: { cost-center: "4711" }
