import { iamPolicies, type IamOptions } from '@cadastre/exchange';
import { UsageError } from '@cadastre/registry';
import { openRegistry } from '@cadastre/review';
import type { Context, Report } from '../context';

export function exportAs(context: Context, options: IamOptions, format?: string): Report {
  if (format !== 'iam') throw new UsageError('the format is iam');
  const json = iamPolicies(openRegistry(context).registry, options);
  return { json, document: `${JSON.stringify(json, null, 2)}\n` };
}
