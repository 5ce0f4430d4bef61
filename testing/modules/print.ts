// A module as files.

/** JSON is valid HCL, once its strings cannot begin a template. */
export const literal = (value) => JSON.stringify(value).replace(/([$%])\{/g, '$1$1{');

export const addressOf = (block) => `${block.isCall ? 'module' : 'terraform_data'}.${block.name}`;

/** Whether an operator stands outside all brackets and quotes. */
function hasOperator(text) {
  const flatter = text.replace(/\([^()]*\)|\[[^[\]]*\]|\{[^{}]*\}/g, '');
  return flatter === text ? /[ !]/.test(text.replace(/"[^"]*"/g, '')) : hasOperator(flatter);
}

function textOf({ form, parts, block }, module) {
  const address = block && addressOf(module.blocks.find(({ name }) => name === block));
  return form.replaceAll('@', address).replace(/#(\d)/g, (hole, index, at) => {
    const text = textOf(parts[index], module);
    const [before, after] = [form.slice(0, at), form.slice(at + hole.length)];
    const isEnclosed = /(^|[([{]|, | = |=> )$/.test(before) && /^($| ?[),\]}])/.test(after);
    return hasOperator(text) && !isEnclosed ? `(${text})` : text;
  });
}

/** A block with those of its arguments that are defined, and then the blocks inside it. */
export function blockText(head, args, ...inner) {
  const defined = Object.entries(args).filter(([, value]) => value !== undefined);
  const lines = [...defined.map(([name, value]) => `${name} = ${value}`), ...inner.filter(Boolean)];
  return `${head} {\n${lines.map((line) => `${line.trimEnd().replace(/^/gm, '  ')}\n`).join('')}}\n`;
}

export function callText(name, source, inputs) {
  const args = Object.entries(inputs).map(([key, value]) => [key, literal(value)]);
  return blockText(`module "${name}"`, { source: literal(source), ...Object.fromEntries(args) });
}

const conditionText = (head, condition) => blockText(head, { condition, error_message: '"That is not supported."' });

function variableText([name, { type, nullable, sensitive, description, check, default: value }]) {
  const args = { description, type, default: value === undefined ? undefined : literal(value), nullable, sensitive };
  return blockText(
    `variable "${name}"`,
    args,
    check && conditionText('validation', check.replace(/X/g, `var.${name}`)),
  );
}

export function filesOf(module, folder) {
  const text = (node) => node && textOf(node, module);
  const texts = (nodes) => Object.fromEntries(Object.entries(nodes).map(([name, node]) => [name, text(node)]));
  const declared = ({ name, isCall, count, for_each, args, check }) =>
    blockText(
      isCall ? `module "${name}"` : `resource "terraform_data" "${name}"`,
      { source: isCall && '"./modules/part"', ...texts({ count, for_each, ...args }) },
      check && blockText('lifecycle', {}, conditionText('precondition', text(check))),
    );
  const locals = Object.keys(module.locals).length > 0 ? [blockText('locals', texts(module.locals))] : [];
  const moves = module.moved.map((move) => blockText('moved', move));
  const outputs = Object.entries(texts(module.outputs)).map(([name, value]) =>
    blockText(`output "${name}"`, { value }),
  );
  return {
    [`${folder}/variables.tf`]: Object.entries(module.variables).map(variableText).join('\n'),
    [`${folder}/main.tf`]: [...locals, ...module.blocks.map(declared), ...moves].join('\n'),
    [`${folder}/outputs.tf`]: outputs.join('\n'),
    ...(module.child && filesOf(module.child, `${folder}/modules/part`)),
    ...(module.example && { [`${folder}/examples/complete/main.tf`]: callText('network', '../..', module.example) }),
  };
}
