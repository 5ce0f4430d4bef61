# yaml-language-server: $schema=../../schemas/account.schema.json
id: "222222222222"
environment: dev
owner: "@example/payments"
unit: workloads-dev
tags: { cost-center: "4711" }
