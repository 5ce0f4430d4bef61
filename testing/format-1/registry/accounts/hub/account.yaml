id: "100000000000"
environment: network
owner: "@example/hub"
