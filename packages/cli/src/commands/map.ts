import { resolve } from 'node:path';
import { refuseOnErrors } from '@cadastre/ground';
import { writeFile } from '@cadastre/ground/disk';
import { renderMap } from '@cadastre/map';
import { judge, knownHolds } from '@cadastre/review';
import { openView } from '@cadastre/workspace';
import type { Context, Report } from '../context';

export async function map(context: Context, { out, base }: { out: string; base?: string }): Promise<Report> {
  const view = openView(context, { base });
  refuseOnErrors(view.head.findings);
  // Against the head, so that a branch's own holds are left out.
  const holds = knownHolds(context, view.head.registry);
  // A change that the review refuses is still worth seeing.
  const source = base === undefined ? { registry: view.head.registry } : await judge(view, { allocate: true, holds });
  writeFile(resolve(context.cwd, out), renderMap(context, { ...source, holds }));
  return { json: { files: [out] }, lines: [`Wrote ${out}`] };
}
