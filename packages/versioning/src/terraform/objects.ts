// What a reference to a resource, a data source or a module call gives.
import { derived, isSequence, mapping, named, sequence, type Value } from '../hcl/value';
import { formatAddress } from './addresses';
import { essenceOf } from './essence';
import { TERRAFORM_DATA, type Block } from './program';
import type { Instance, Run } from './run';
import { standInsOf } from './stand-ins';

function outputsOf(child: Run): Value {
  const { outputs } = child.program;
  const at = (name: string): Value | undefined => (outputs.has(name) ? child.output(name) : undefined);
  return { is: 'object', keys: [...outputs.keys()].sort(), at, weight: 1 };
}

/** What a data source finds depends on what it is asked, and not on its name. */
function foundBy({ run, block, address, bindings }: Instance): Value {
  const asked = [...block.arguments].map(([name, expr]) => [name, run.evaluate(expr, bindings)] as const);
  const known = { origin: formatAddress(address), fallible: false, attribute: standInsOf(block.type) };
  return derived(block.type, [essenceOf(mapping('object', asked))], { ...known, form: 'object' });
}

function attributeOf(instance: Instance, name: string): Value | undefined {
  const { run, block } = instance;
  if (block.type === TERRAFORM_DATA)
    return name === 'id' ? undefined : (run.argument(instance, name === 'output' ? 'input' : name) ?? null);
  const given = run.argument(instance, name);
  // A provider fills in what is left out, and may hold a list as a set.
  return given === null || isSequence(given) ? undefined : given;
}

export function objectOf(instance: Instance): Value {
  const { run, block, address } = instance;
  const child = run.childOf(instance);
  if (child) return outputsOf(child);
  if (block.kind === 'data') return foundBy(instance);
  const attribute = block.kind === 'resource' ? (name: string) => attributeOf(instance, name) : undefined;
  return named(formatAddress(run.world.rename(address)), { origin: formatAddress(address), form: 'object', attribute });
}

export function blockValueOf({ name, mode }: Block, instances: readonly Instance[]): Value {
  const objects = instances.map(objectOf);
  const keys = instances.map(({ address }) => address.at(-1)?.key);
  if (mode === 'single') return objects[0] ?? null;
  if (typeof keys[0] === 'object') return derived('instances', [keys[0].term, ...objects], { origin: name });
  return mode === 'count'
    ? sequence('tuple', objects)
    : mapping(
        'object',
        objects.map((object, i) => [String(keys[i]), object]),
      );
}
