import type { Step } from '../json/file';
import { recordOf, textOf } from '../json/values';
import type { Reason } from '../mentions';
import { isMarked } from './state';

/** Older releases of Terraform do not mark what a provider calls sensitive, so names count too. */
const SECRET_NAME =
  /secret|password|passphrase|token|credential|private_?key|user_data|ssm_parameter|^(vault|random|tls)_/i;

function isSecretAt({ holder, key }: Step, attribute: Step | undefined): boolean {
  const record = recordOf(holder);
  return (
    record.sensitive === true ||
    SECRET_NAME.test(`${key}`) ||
    SECRET_NAME.test(textOf(record.type) ?? '') ||
    (attribute !== undefined && isMarked(record, String(attribute.key)))
  );
}

/** A plan has a variable's value in one place, and says in another that it is sensitive. */
function isSecretVariable(steps: readonly Step[]): boolean {
  const at = steps.findIndex(({ key }) => key === 'variables');
  const root = recordOf(recordOf(recordOf(steps[at]?.holder).configuration).root_module);
  return recordOf(recordOf(root.variables)[String(steps[at + 1]?.key)]).sensitive === true;
}

/** It names no more of the state than a resource's type. */
export function reasonInState(steps: readonly Step[]): Reason {
  const types = steps.map(({ holder }) => textOf(recordOf(holder).type));
  const type = types.find((name) => /^[a-z\d]+_\w+$/.test(name ?? ''));
  const where = type ? `a resource of the type ${type}` : 'an output or a variable';
  return {
    why: `it stands in ${where}, and is not the block of a VPC, a subnet, a pool or an allocation`,
    isSecret: isSecretVariable(steps) || steps.some((step, i) => isSecretAt(step, steps[i + 1])),
  };
}
