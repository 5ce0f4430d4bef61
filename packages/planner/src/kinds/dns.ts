import type { KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { dnsKey } from './wiring/keys';
import { IN_ITS_VPC, ofWiring, partOf, type Site } from './wiring/site';

/** Every VPC has the attribute, so it is created only with its VPC, and never deleted. */
export interface DnsShape {
  /** `null` in a plan that has not seen AWS, where the base did not say. */
  props: { hostnames: boolean | null };
}

function desiredDns(site: Site): ResourceOf<'dns'>[] {
  const hostnames = site.wiring.dnsHostnames;
  if (hostnames === undefined || site.vpc.retired) return [];
  return [{ ...partOf(site, 'dns', dnsKey(site.key)), kind: 'dns', props: { hostnames } }];
}

const inWords = ({ props }: ResourceOf<'dns'>): string => `hostnames ${props.hostnames ? 'on' : 'off'}`;

const NEEDS_SUPPORT = 'DNS hostnames need DNS support, so apply turns that on too where it is off.';

export const dnsKind: KindOf<'dns'> = {
  ...IN_ITS_VPC,
  properties: { hostnames: CHANGEABLE },
  desired: ofWiring(desiredDns),
  summary: (dns, action) => (action === 'create' ? [inWords(dns)] : []),
  untagged: true,
  withParent: 'vanishes',
  footnote: ({ action, desired }) => (action === 'update' && desired.props.hostnames ? NEEDS_SUPPORT : undefined),
  wiring: {
    counted: (settings) => `DNS ${settings.map(inWords).join()}`,
    isSaidInFull: true,
    outlastsKey: 'setting',
    presumed: (dns) => ({ ...dns, props: { hostnames: null } }),
  },
};
