import type { Tags } from '@cadastre/registry';
import type { ActionOn, KindOf, Verdict } from '../kind';
import { CHANGEABLE, FIXED, GROWS_ONLY } from '../property';
import type { ChangeOf, ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { endpointKey, tableKey } from './wiring/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

/** A gateway endpoint. */
export interface EndpointShape {
  /** `tables` are the names of the registry's that it is on. A table leaves it only by going. */
  props: { id?: string; service: string; tables: string[]; tags: Tags };
}

function desiredEndpoints(site: Site): ResourceOf<'endpoint'>[] {
  const tables = site.wiring.tables.map(({ name }) => name);
  const needs = tables.map((name) => tableKey(site.key, name));
  return site.wiring.endpoints.map((service) => ({
    ...partOf(site, service, endpointKey(site.key, service), needs),
    kind: 'endpoint',
    props: { ...labelsOf(site, service), service, tables },
  }));
}

/** A table can have only one endpoint for a service. */
function verdict({ action, id, desired }: ChangeOf<'endpoint'>, around: Surroundings): Verdict | undefined {
  if (action === 'delete') return undefined;
  const { service, tables } = desired.props;
  for (const other of around.inside(desired.parent)) {
    if (other.kind !== 'endpoint' || other.foreign === undefined || other.props.service !== service) continue;
    const table = other.props.tables.find((name) => tables.includes(name));
    if (table)
      return {
        refusal: `${id} cannot be put on the table ${table}, which has someone else's endpoint ${other.awsId} for ${service}; take that off the table, or leave ${service} out of endpoints`,
      };
  }
  return undefined;
}

function footnote({ action, desired }: ChangeOf<'endpoint'>, actionOn: ActionOn): string | undefined {
  const isAlone = action !== 'update' && actionOn(desired.parent) !== action;
  return isAlone
    ? 'Adding or removing an endpoint drops open connections to its service. Through one, requests have private source addresses, which no policy on `aws:SourceIp` matches.'
    : undefined;
}

export const endpointKind: KindOf<'endpoint'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, service: FIXED, tables: GROWS_ONLY, tags: CHANGEABLE },
  desired: ofWiring(desiredEndpoints),
  quota: ({ account, region }) => `endpoints of ${account} ${region}`,
  // An update lists the tables that it adds on lines of their own.
  summary: ({ props }, action) => (action === 'update' ? [] : [`on ${props.tables.join(', ')}`]),
  footnote,
  wiring: {
    counted: (endpoints) =>
      `${endpoints.length > 1 ? 'endpoints' : 'an endpoint'} for ${endpoints.map(({ props }) => props.service).join(' and ')}`,
    verdict,
  },
};
