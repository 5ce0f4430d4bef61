# yaml-language-server: $schema=../../schemas/account.schema.json
id: "100000000000"
environment: network
owner: "@example/network"
tags: { cost-center: "1000" }
