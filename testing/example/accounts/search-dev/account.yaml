# yaml-language-server: $schema=../../schemas/account.schema.json
id: "555555555555"
environment: dev
owner: "@example/search"
unit: workloads-dev
tags: { cost-center: "4712" }
