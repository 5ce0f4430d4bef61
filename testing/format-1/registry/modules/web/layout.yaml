version: 1.0.0
zones: 2
tiers: [{ name: app, bits: 3 }]
