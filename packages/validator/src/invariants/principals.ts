import { errorAt, suggest, type Finding, type Subject } from '@cadastre/ground';
import { ANYONE, principalOf, type Registry } from '@cadastre/registry';

const USES = {
  share_with: { verb: 'is shared with', purpose: 'share with it', more: [] },
  allow: { verb: 'allows', purpose: 'allow it', more: [ANYONE] },
};

/** The items under a `share_with` or an `allow`. */
export function* checkPrincipals(
  registry: Registry,
  subject: Subject,
  names: readonly string[],
  key: keyof typeof USES = 'share_with',
): Iterable<Finding> {
  const { organization } = registry.network;
  const { verb, purpose, more } = USES[key];
  for (const [i, name] of names.entries()) {
    if (principalOf(registry, name)) continue;
    const known = [
      ...Object.keys(organization?.units ?? {}),
      ...registry.accounts.keys(),
      ...(organization ? ['organization'] : []),
      ...more,
    ];
    const hint = name.startsWith('arn:')
      ? 'an ARN has to be that of an account, a unit or an organisation, so for a role name its account'
      : !organization && /^(organization$|ou?-)/.test(name)
        ? `add an "organization" section to ${purpose}`
        : suggest(name, known);
    const message = `${subject.id} ${verb} "${name}", which is no unit, account, id or ARN; ${hint}`;
    yield errorAt('unknown-principal', subject, message, key, i);
  }
}
