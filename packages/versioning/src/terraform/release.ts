import { treeOf, type Terraform } from './module';
import { Succession } from './succession';

/** The two versions of one published module. */
export interface Release {
  before: Terraform;
  after: Terraform;
  succession: Succession;
  /** The prefixes of its calls to other published modules. What happens within those is told of them, once. */
  toldElsewhere: string[];
  /** A file that it may read differs. */
  hasEditedAssets: boolean;
}

/** `published` are the folders of all the modules that are compared in their own right. */
export function releaseOf(
  before: Terraform,
  after: Terraform,
  published: ReadonlySet<string>,
  hasEditedAssets: boolean,
): Release {
  const succession = new Succession(before, after);
  const next = new Map(treeOf(after));
  const isKept = (prefix: string): boolean => {
    const call = succession.old.get(prefix.slice(0, -1));
    return call !== undefined && succession.destinations(call) === undefined;
  };
  const toldElsewhere = [...treeOf(before)]
    .filter(([prefix, { path }]) => published.has(path) && next.get(prefix)?.path === path && isKept(prefix))
    .map(([prefix]) => prefix);
  return { before, after, succession, toldElsewhere, hasEditedAssets };
}
