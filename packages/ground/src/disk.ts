import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, Refusal, ServiceError, UsageError } from './errors';
import {
  isReadable,
  sameContent,
  SYMBOLIC_LINK,
  tooLarge,
  type Content,
  type Files,
  type Tree,
  type Writes,
} from './files';
import { errorAt, wholeFile } from './finding';
import { LIMITS } from './limits';

/** Folders that tools fill and git ignores. */
const SKIPPED = new Set(['.git', '.terraform', 'node_modules']);

/** One file, within the size limit. */
export function readContent(path: string, mostBytes: number = LIMITS.fileBytes): Content {
  let handle: number | undefined;
  try {
    handle = fs.openSync(path, 'r');
    const { size } = fs.fstatSync(handle);
    if (size > mostBytes) return tooLarge(mostBytes);
    const bytes = Buffer.allocUnsafe(size);
    return size > 0 && fs.readSync(handle, bytes) === size ? bytes : fs.readFileSync(path);
  } catch (error) {
    return { problem: `cannot be read (${messageOf(error)}); check the path and its permissions` };
  } finally {
    if (handle !== undefined) fs.closeSync(handle);
  }
}

function linkOnTheWay(root: string, path: string): string | undefined {
  const parts = path.split('/');
  return parts
    .map((_, i) => parts.slice(0, i + 1).join('/'))
    .find((step) => step !== '.' && statOf(join(root, step))?.isSymbolicLink());
}

function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function diskTree(root: string): Tree {
  if (!fs.existsSync(root) || !fs.statSync(root).isDirectory()) throw new UsageError(`${root} is not a folder`);
  const visit = (files: Map<string, Content>, path: string, kind: fs.Stats | fs.Dirent): void => {
    if (kind.isFile()) files.set(path, readContent(`${root}/${path}`));
    else if (!kind.isDirectory()) files.set(path, SYMBOLIC_LINK);
    else {
      for (const child of fs.readdirSync(`${root}/${path}`, { withFileTypes: true })) {
        if (!SKIPPED.has(child.name)) visit(files, path === '.' ? child.name : `${path}/${child.name}`, child);
      }
    }
  };
  return {
    top: () => fs.readdirSync(root),
    read(paths) {
      const files = new Map<string, Content>();
      for (const path of paths) {
        const link = linkOnTheWay(root, path);
        const kind = statOf(`${root}/${path}`);
        if (link) files.set(link, SYMBOLIC_LINK);
        else if (kind) visit(files, path, kind);
      }
      return files;
    },
  };
}

function replaceAll(root: string, writes: Writes): void {
  const staged = new Map<string, string>();
  try {
    for (const [path, content] of writes) {
      if (!content) continue;
      const target = join(root, path);
      const temporary = join(dirname(target), `.cadastre-${process.pid}-${staged.size}.tmp`);
      fs.mkdirSync(dirname(target), { recursive: true });
      staged.set(temporary, target);
      fs.writeFileSync(temporary, content);
      const mode = statOf(target)?.mode;
      if (mode !== undefined) fs.chmodSync(temporary, mode);
    }
    for (const [temporary, target] of staged) fs.renameSync(temporary, target);
  } catch (error) {
    for (const temporary of staged.keys()) fs.rmSync(temporary, { force: true });
    throw new ServiceError(
      `could not write ${root ? `under ${root}` : [...writes.keys()].join()}: ${messageOf(error)}`,
    );
  }
  for (const [path, content] of writes) if (!content) fs.rmSync(join(root, path), { force: true });
}

/**
 * Every file is written in full beside its target before the first is renamed into place, so a full disk changes nothing.
 * With `asRead`, a file that someone changed since then is refused instead of overwritten.
 */
export function writeFiles(root: string, writes: Writes, asRead?: Files): void {
  for (const path of asRead ? writes.keys() : []) {
    const now = linkOnTheWay(root, path) ? SYMBOLIC_LINK : statOf(join(root, path)) && readContent(join(root, path));
    if (sameContent(now, asRead?.get(path))) continue;
    const why =
      now && !isReadable(now) ? now.problem : 'changed while the command ran; nothing was written, so run it again';
    throw new Refusal([errorAt('file-changed', wholeFile(path), `${path} ${why}`)]);
  }
  replaceAll(root, writes);
}

export function writeFile(path: string, content: string | Uint8Array): void {
  if (statOf(path)?.isDirectory()) throw new UsageError(`${path} is a folder; name a file`);
  replaceAll('', new Map([[path, Buffer.from(content)]]));
}
