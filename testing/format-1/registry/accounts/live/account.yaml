id: "444444444444"
environment: prod
owner: "@example/live"
tags: { cost-center: "4711" }
