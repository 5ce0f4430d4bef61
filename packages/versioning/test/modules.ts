// Terraform in few words. A semicolon stands for a line break.
import { textFiles } from '@cadastre/ground';
import { compareModules, sourceIn } from '../src';

const source = (given) =>
  sourceIn(
    textFiles(
      Object.fromEntries(
        Object.entries(typeof given === 'string' ? { 'main.tf': given } : given).map(([path, text]) => [
          `m/${path}`,
          text.replaceAll(';', '\n'),
        ]),
      ),
    ),
    'm',
  );
export const compare = (before, after, options) => compareModules(source(before), source(after), options);
export const block =
  (head) =>
  (body = '') =>
    `${head} {;${body};};`;
export const [v, w, o, r, s, settings] = [
  'variable "v"',
  'variable "w"',
  'output "o"',
  'resource "aws_vpc" "a"',
  'resource "aws_vpc" "b"',
  'terraform',
].map(block);
export const typed = (type, more = '') => v(`type = ${type};${more}`);
export const valid = (...conditions) =>
  v(conditions.map((condition) => block('validation')(`condition = ${condition};error_message = "No."`)).join(''));
export const moved = (from, to) => block('moved')(`from = ${from};to = ${to}`);
export const aws = (keys) => settings(block('required_providers')(`aws = { ${keys} }`));
export const core = (range, more = '') => settings(`required_version = "${range}";${more}`);
export const remote = (more = '', name = 'x') => block(`module "${name}"`)(`source = "a/b/c";${more}`);
export const child = (text, call = '', more = '') => ({
  'main.tf': block('module "c"')(`source = "./modules/c";${call}`) + more,
  'modules/c/main.tf': text,
});
export const ON = v('type = bool;default = true');

/** The bump, and whether a reason of that weight is marked. */
export function verdictOf({ bump, reasons }) {
  const isMarked = bump !== 'major' && reasons.some((reason) => reason.bump === bump && reason.review);
  return isMarked ? `${bump}, review` : bump;
}
