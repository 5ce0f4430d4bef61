#!/usr/bin/env node
require('../scripts/build-if-stale.cjs')();
require('../dist/cli.cjs');
