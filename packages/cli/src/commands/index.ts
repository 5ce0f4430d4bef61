import { ownValue } from '@cadastre/ground';
import type { Spec } from '../spec';

type Load = () => Promise<Spec>;

/** Commander's own `help` is listed under this heading too. */
const WITH_HELP = 'For finding your way:';

/** By heading, in the order of the help. A command is loaded only when it is named, so that none pays for another's libraries. */
const GROUPS: Record<string, Record<string, Load>> = {
  'For teams that need addresses:': {
    check: async () => (await import('./check')).check,
    request: async () => (await import('./request')).request,
    allocate: async () => (await import('./allocate')).allocate,
    retire: async () => (await import('./retire')).retire,
    adopt: async () => (await import('./adopt')).adopt,
    'hand-back': async () => (await import('./hand-back')).handBack,
  },
  'For reviewers, and anyone with a question:': {
    review: async () => (await import('./review')).review,
    free: async () => (await import('./free')).free,
    whois: async () => (await import('./whois')).whois,
    reach: async () => (await import('./reach')).reach,
    history: async () => (await import('./history')).history,
    map: async () => (await import('./map')).map,
    export: async () => (await import('./export')).exportAs,
  },
  'For the network team, setting up:': {
    init: async () => (await import('./init')).init,
    import: async () => (await import('./import')).importEstate,
    generate: async () => (await import('./generate')).generate,
    doctor: async () => (await import('./doctor')).doctor,
    upgrade: async () => (await import('./upgrade')).upgrade,
  },
  'For the network team, operating:': {
    plan: async () => (await import('./plan')).plan,
    apply: async () => (await import('./apply')).apply,
    status: async () => (await import('./status')).status,
    drift: async () => (await import('./drift')).drift,
    pin: async () => (await import('./pin')).pin,
    holds: async () => (await import('./holds')).holds,
    rename: async () => (await import('./rename')).rename,
    prune: async () => (await import('./prune')).prune,
    sandbox: async () => (await import('./sandbox')).sandbox,
  },
  'For authors of modules and rules:': {
    bump: async () => (await import('./bump')).bump,
    release: async () => (await import('./release')).release,
    promote: async () => (await import('./promote')).promote,
    policy: async () => (await import('./policy')).policy,
  },
  'For CI:': { bot: async () => (await import('./bot/index')).botEvent },
  [WITH_HELP]: { completion: async () => (await import('./completion')).completion },
};

function underHeading(heading: string, spec: Spec): Spec {
  return {
    ...spec,
    addTo(program, perform) {
      program.commandsGroup(heading);
      spec.addTo(program, perform);
      if (heading === WITH_HELP) program.helpCommand(true);
    },
  };
}

const COMMANDS: Record<string, Load> = {};
for (const [heading, group] of Object.entries(GROUPS)) {
  for (const [name, load] of Object.entries(group)) COMMANDS[name] = async () => underHeading(heading, await load());
}

/** The command of this name. Without one, all of them, for the help or to suggest the nearest. */
export function loadCommands(name = ''): Promise<Spec[]> {
  const named = ownValue(COMMANDS, name);
  const loaders = named ? [named] : Object.values(COMMANDS);
  return Promise.all(loaders.map((load) => load()));
}

/** The lists in the JSON of any command that a line which cannot be parsed may have been meant for. */
export async function keysMentionedIn(argv: readonly string[]): Promise<string[]> {
  const mentioned = Object.entries(COMMANDS).filter(([name]) => argv.includes(name));
  const specs = await Promise.all(mentioned.map(([, load]) => load()));
  return specs.flatMap(({ keys }) => keys);
}
