# yaml-language-server: $schema=../../schemas/account.schema.json
id: "777777777777"
environment: dev
owner: "@example/data"
unit: workloads-dev
tags: { cost-center: "4713" }
