// The baseline: a bare process that reads the same files with js-yaml.
const { readdirSync, readFileSync } = require('node:fs');
const { load } = require('js-yaml');

function readAll(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((item) => {
    const path = `${folder}/${item.name}`;
    return item.isDirectory() ? readAll(path) : [load(readFileSync(path, 'utf8'))];
  });
}

console.log(readAll('environments').length + readAll('accounts').length);
