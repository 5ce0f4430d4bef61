# yaml-language-server: $schema=../../schemas/account.schema.json
id: "666666666666"
environment: prod
owner: "@example/search"
unit: workloads-prod
tags: { cost-center: "4712" }
