// The callers that a module brings with it, in its examples and its tests.
import { posix } from 'node:path';
import { groupBy, isReadable, normalText, Refusal, type Content, type Files } from '@cadastre/ground';
import { fromJson } from '../hcl/parser';
import { attempt, Failure, type Value } from '../hcl/value';
import { bodiesOf, isTerraformFile, readDeclarations, type Body, type Parsings } from '../terraform/blocks';
import { calledFolder, type ModuleSource, type Terraform } from '../terraform/module';
import { programOf, type Block } from '../terraform/program';
import { plainRun, type Run } from '../terraform/run';
import type { Inputs } from './trial';

/** Parsing is what takes the time. */
const MOST_BYTES = 60_000;
const IS_EXAMPLE = /(^|\/)(examples?|tests?)\//;
const IS_TEST = /\.tftest\.(hcl|json)$/;
const IS_VALUES = /\.tfvars(\.json)?$/;
/** A file with none of these has nothing that a call's arguments could be made of. */
const DECLARES = /^\s*"?(module|locals|variable)\b/m;

const textOf = (content: Content): string => (isReadable(content) ? normalText(content) : '');

function valuesOf(run: Run, body: Body): Map<string, Value> {
  return new Map(Object.entries(body).map(([name, json]) => [name, run.evaluate(fromJson(json))]));
}

/**
 * An example may name the module by its address in a registry, which is known here only by its end and its arguments.
 */
function isCallOf(target: Terraform, folder: string, { body, arguments: given }: Block): boolean {
  const local = calledFolder(folder, body);
  if (local !== undefined) return local === target.path;
  const subfolder = /[^:]\/\/([^?]+)/.exec(String(body.source))?.[1] ?? '.';
  return subfolder === target.path && [...given.keys()].every((name) => programOf(target).variables.has(name));
}

export class Examples {
  private readonly folders: Map<string, [name: string, content: Content][]>;
  private left = MOST_BYTES;
  private readonly paidFor = new Set<string>();

  constructor(
    private readonly source: ModuleSource,
    private readonly parsings: Parsings,
  ) {
    const files = [...source.read('.')].filter(
      ([path]) => (IS_EXAMPLE.test(path) || IS_TEST.test(path)) && /\.(tf|tfvars|tftest)\b/.test(path),
    );
    const folders = groupBy(files, ([path]) => posix.dirname(path));
    this.folders = new Map(
      [...folders].map(([folder, all]) => [folder, all.map(([path, content]) => [posix.basename(path), content])]),
    );
  }

  /** The inputs that they give one module, from the folders that set most of these variables. */
  async callersOf(target: Terraform, variables: ReadonlySet<string>): Promise<Inputs[]> {
    const required = [...programOf(target).variables].filter(([, variable]) => variable.default === undefined);
    const wanted = variables.size > 0 ? [...variables, ...required.map(([name]) => name)] : [];
    const ranked = [...this.folders].map(([folder, all]) => {
      const files = new Map(all.filter(([name, content]) => !isTerraformFile(name) || DECLARES.test(textOf(content))));
      const text = [...files.values()].map(textOf).join('\n');
      const isNear = target.path === '.' || folder.startsWith(target.path) || text.includes(target.path);
      const set = new Set(text.match(/[\w-]+(?="?\s*[=:])/g));
      return { folder, files, size: text.length, score: isNear ? wanted.filter((name) => set.has(name)).length : 0 };
    });
    const callers: Inputs[] = [];
    for (const { folder, files, size } of ranked.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)) {
      if (!this.paidFor.has(folder) && size > this.left) continue;
      if (!this.paidFor.has(folder)) this.left -= size;
      this.paidFor.add(folder);
      try {
        callers.push(...(await this.callsIn(folder, files, target)), ...(await this.testsIn(folder, files, target)));
      } catch (error) {
        // An example is no part of the module, so one that cannot be read only gives no caller.
        if (![Refusal, SyntaxError, RangeError].some((kind) => error instanceof kind)) throw error;
      }
    }
    return callers;
  }

  private async callsIn(folder: string, files: Files, target: Terraform): Promise<Inputs[]> {
    const { source, parsings } = this;
    const example: Terraform = {
      ...(await readDeclarations(files, folder, parsings)),
      path: folder,
      source,
      children: new Map(),
    };
    const given = new Map<string, Value>();
    for (const [name, content] of files)
      if (IS_VALUES.test(name))
        for (const entry of valuesOf(plainRun(example), await parsings.file(name, content))) given.set(...entry);
    const run = plainRun(example, given);
    const calls = [...programOf(example).blocks.values()].filter(
      (block) => block.kind === 'call' && isCallOf(target, folder, block),
    );
    return calls.flatMap((call) => {
      const inputs = attempt(() =>
        run
          .instances(call)
          .slice(0, 2)
          .map(
            (instance) =>
              new Map([...call.arguments.keys()].map((name) => [name, run.argument(instance, name) ?? null])),
          ),
      );
      return inputs instanceof Failure ? [] : inputs;
    });
  }

  /** The runs of `terraform test` that are meant to pass, of the module itself. */
  private async testsIn(folder: string, files: Files, target: Terraform): Promise<Inputs[]> {
    const callers: Inputs[] = [];
    const tested = folder.replace(/(^|\/)tests?(\/.*)?$/, '') || '.';
    for (const [name, content] of tested === target.path ? files : []) {
      const file = IS_TEST.test(name) ? await this.parsings.file(name, content) : {};
      const common = valuesOf(plainRun(target), bodiesOf(file.variables)[0] ?? {});
      const runs = bodiesOf(file.run)
        .flatMap(Object.values)
        .flatMap(bodiesOf)
        .filter((run) => !run.module && !run.expect_failures);
      for (const run of runs)
        callers.push(new Map([...common, ...valuesOf(plainRun(target, common), bodiesOf(run.variables)[0] ?? {})]));
    }
    return callers;
  }
}
