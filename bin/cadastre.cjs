#!/usr/bin/env node
const { join } = require('node:path');

require('../scripts/build-if-stale.cjs')();
require('./load-bundle.cjs')(join(__dirname, '../dist/cli.cjs'));
