id: "222222222222"
environment: dev
owner: "@example/shop"
