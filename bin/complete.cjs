// The command as the completion scripts start it. A press of Tab writes nothing, so there is no rebuild and no new code cache.
const { join } = require('node:path');

require('./load-bundle.cjs')(join(__dirname, '../dist/cli.cjs'), { writesCache: false });
