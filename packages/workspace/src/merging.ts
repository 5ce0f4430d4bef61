import type { Resolver } from '@cadastre/git';
import { mergeYaml } from '@cadastre/registry';

/** The registry's own YAML is merged by its keys where its lines collide. Other files are merged as git merges them. */
export const byKeys: Resolver = (path, versions) => {
  if (/^(accounts|environments)\/.*\.ya?ml$/.test(path)) return mergeYaml(versions);
  return versions.isClean ? versions.byLines : undefined;
};
