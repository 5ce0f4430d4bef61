import type { Registry } from '@cadastre/registry';
import { HEADER } from './steps';

export const CODEOWNERS_FILE: string = '.github/CODEOWNERS';

/** GitHub skips a line with anything but users, teams and addresses on it. */
function ownersIn(text = ''): string {
  return text
    .split(/[\s,]+/)
    .filter((word) => /^(@[\w-]+(\/[\w.-]+)?|[\w.+-]+@[\w-]+(\.[\w-]+)+)$/.test(word))
    .join(' ');
}

/** Teams own their region files and nothing else. The last line that matches wins. Nothing without a network team to name. */
export function codeowners({ network, accounts }: Registry): string | undefined {
  const team = ownersIn(network.owner ?? accounts.get(network.ipam?.account ?? '')?.owner);
  if (!team) return undefined;
  const lines = [...accounts.values()].flatMap(({ id, owner }) =>
    ownersIn(owner) ? [`/accounts/${id}/*-*.y*ml ${ownersIn(owner)}`] : [],
  );
  return `${[HEADER, `* ${team}`, ...lines].join('\n')}\n`;
}
