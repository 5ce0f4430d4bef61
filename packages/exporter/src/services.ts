import type { Protocol, Service, ServiceNetwork, Tags } from '@cadastre/registry';
import { accountIdOf } from './accounts';
import type { AwsIds } from './document';

interface InLattice {
  id: string;
  name: string;
  account: string;
  account_id: string | null;
  environment: string;
  owner: string;
  region: string;
  description: string;
  tags: Tags;
  allow: readonly string[];
  retired: string | null;
  /** Its ARN. */
  aws_id: string | null;
}

export interface ExportedServiceNetwork extends InLattice {
  shared_with: readonly string[];
}

export interface ExportedService extends InLattice {
  networks: readonly string[];
  port: number;
  protocol: Protocol;
  /** AWS makes it up, so it is known only from there. */
  domain_name: string | null;
}

function common(whole: Service | ServiceNetwork, ids: AwsIds): InLattice {
  const { id, kind, name, account, region, description = '', tags, allow, retired = null } = whole;
  const { environment, owner } = account;
  const place = { account: account.id, account_id: accountIdOf(account), environment, owner, region };
  return { id, name, ...place, description, tags, allow, retired, aws_id: ids.get(`${kind} ${id}`) ?? null };
}

export function exportServiceNetwork(network: ServiceNetwork, ids: AwsIds): ExportedServiceNetwork {
  return { ...common(network, ids), shared_with: network.shareWith };
}

export function exportService(service: Service, ids: AwsIds): ExportedService {
  const { id, networks, port, protocol } = service;
  return { ...common(service, ids), networks, port, protocol, domain_name: ids.get(`domain ${id}`) ?? null };
}
