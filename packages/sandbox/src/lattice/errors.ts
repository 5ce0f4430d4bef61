import { AwsError } from '../wire';

export const invalid = (message: string): AwsError => new AwsError('ValidationException', message, 400);
export const overQuota = (message: string): AwsError => new AwsError('ServiceQuotaExceededException', message, 402);
export const conflict = (message: string): AwsError => new AwsError('ConflictException', message, 409);

export function denied(identifier: string): AwsError {
  return new AwsError('AccessDeniedException', `The caller may not do this to ${identifier}`, 403);
}

export function notFound(what: string): AwsError {
  return new AwsError('ResourceNotFoundException', `${what} was not found`, 404);
}
