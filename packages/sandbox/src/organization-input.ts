import type { Tags } from './context';
import type { OrganizationRequest } from './organizations';
import { AwsError } from './wire';

const MOST_TAGS = 50;
const TAG_TEXT = /^[\p{L}\p{Z}\p{N}_.:/=+\-@]*$/u;
const PRINTABLE = /^[ -~]*$/;
const LOCAL_NAME = /^(?!\.)[^\s"'()<>[\]:;,\\|%&]+$/;
const DOMAIN = /^[a-z\d][a-z\d.-]*\.[a-z\d.-]*[a-z\d]$/i;

export function invalidInput(Reason: string, message: string): AwsError {
  return new AwsError('InvalidInputException', message, 400, { Reason });
}

export function constraintViolation(Reason: string, message: string): AwsError {
  return new AwsError('ConstraintViolationException', message, 400, { Reason });
}

function checkedText(field: string, text: string | undefined, least: number, most: number, pattern: RegExp): string {
  if (typeof text !== 'string') throw invalidInput('INPUT_REQUIRED', `${field} is required.`);
  if (text.length < least) throw invalidInput('MIN_LENGTH_EXCEEDED', `${field} is shorter than ${least}.`);
  if (text.length > most) throw invalidInput('MAX_LENGTH_EXCEEDED', `${field} is longer than ${most}.`);
  if (!pattern.test(text)) throw invalidInput('INVALID_PATTERN', `${field} has a character that is not allowed.`);
  return text;
}

export function readEmail({ Email }: OrganizationRequest): string {
  const email = checkedText('Email', Email, 6, 64, PRINTABLE);
  const [local = '', domain = '', ...more] = email.split('@');
  if (more.length > 0 || !LOCAL_NAME.test(local) || !DOMAIN.test(domain))
    throw invalidInput('INVALID_PATTERN', `'${email}' is not an e-mail address.`);
  return email;
}

export function readAccountName({ AccountName }: OrganizationRequest): string {
  return checkedText('AccountName', AccountName, 1, 50, PRINTABLE);
}

export function readRoleName({ RoleName = 'OrganizationAccountAccessRole' }: OrganizationRequest): string {
  if (RoleName.startsWith('AWSServiceRoleFor'))
    throw invalidInput('INVALID_ROLE_NAME', 'That prefix is kept for service-linked roles.');
  return checkedText('RoleName', RoleName, 1, 64, /^[\w+=,.@-]*$/);
}

/** The request's tags, on top of those that are there. One bad tag fails the call. */
export function readTags({ Tags: given = [] }: OrganizationRequest, present: Tags = {}): Tags {
  const pairs = given.map(
    ({ Key, Value }) =>
      [checkedText('A key', Key, 1, 128, TAG_TEXT), checkedText('A value', Value, 0, 256, TAG_TEXT)] as const,
  );
  if (pairs.some(([key]) => /^aws:/i.test(key)))
    throw invalidInput('INVALID_SYSTEM_TAGS_PARAMETER', 'Keys that start with aws: are reserved.');
  if (new Set(pairs.map(([key]) => key)).size < pairs.length)
    throw invalidInput('DUPLICATE_TAG_KEY', 'A key is given twice.');
  const tags = { ...present, ...Object.fromEntries(pairs) };
  if (Object.keys(tags).length > MOST_TAGS)
    throw constraintViolation('MAX_TAG_LIMIT_EXCEEDED', `A resource can have at most ${MOST_TAGS} tags.`);
  return tags;
}
