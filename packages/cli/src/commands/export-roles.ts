import { resolve } from 'node:path';
import {
  cloudFormation,
  iamPolicies,
  needsBucket,
  settingFindings,
  settingFor,
  sizeFindings,
  templateText,
} from '@cadastre/aws';
import { toJson } from '@cadastre/exporter';
import { refuseOnErrors, textFiles, type Finding } from '@cadastre/ground';
import { writeFile, writeFiles } from '@cadastre/ground/disk';
import type { Registry } from '@cadastre/registry';
import { rolledOutBranch } from '@cadastre/setup';
import { checkAccounts, checkHubAccount, checkStages } from '@cadastre/validator';
import { linksInPlay, openRegistry, wiringInPlay } from '@cadastre/workspace';
import type { Context, Report } from '../context';

interface Options {
  out?: string;
  repository?: string;
  runnerAccount?: string;
  host?: string;
}

const OF_POLICIES = ['stage-order', 'duplicate-account', 'unknown-environment', 'unknown-account'];
const OF_TEMPLATES = [...OF_POLICIES, 'unknown-unit'];

/** The errors that would leave a role out, or give it to the wrong stage. One about addresses changes no role. */
function errorsInRoles(registry: Registry, format: string): Finding[] {
  const rules = format === 'iam' ? OF_POLICIES : OF_TEMPLATES;
  return [...checkStages(registry), ...checkAccounts(registry), ...checkHubAccount(registry)].filter(({ rule }) =>
    rules.includes(rule),
  );
}

/** The roles, as bare policies or as templates. */
export function exportRoles(context: Context, format: string, { out, ...options }: Options): Report {
  const { registry } = openRegistry(context);
  refuseOnErrors(errorsInRoles(registry, format));
  const [branch, wiring] = [rolledOutBranch(context, registry), wiringInPlay(context, registry)];
  const setting = settingFor(registry, { ...options, branch, wiring, links: linksInPlay(context, registry) });
  if (format === 'iam') {
    const [policies, findings] = [iamPolicies(setting), [...settingFindings(setting), ...sizeFindings(setting)]];
    if (!out) return { json: policies, document: toJson(policies), findings };
    writeFile(resolve(context.cwd, out), toJson(policies));
    return { json: { files: [out] }, findings, lines: [`Wrote ${out}`] };
  }
  const { stacks, findings: ofStacks } = cloudFormation(setting);
  const findings = [...settingFindings(setting), ...ofStacks];
  if (!out) {
    const json = { templates: Object.fromEntries(stacks.map(({ file, template }) => [file, template])) };
    return { json, document: toJson(json), findings };
  }
  const texts = Object.fromEntries(stacks.map(({ file, template }) => [file, templateText(template)]));
  writeFiles(resolve(context.cwd, out), textFiles(texts));
  return {
    json: { files: Object.keys(texts) },
    findings,
    lines: stacks.map(
      ({ file, where, template }) =>
        `Wrote ${file}: deploy it ${where}${needsBucket(template) ? '; at its size, pass --s3-bucket' : ''}`,
    ),
  };
}
