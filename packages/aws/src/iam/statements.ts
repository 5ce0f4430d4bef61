export function policy(...Statement: object[]): object {
  return { Version: '2012-10-17', Statement };
}

export function allow(Sid: string, actions: readonly string[], limits: object = {}): object {
  return { Sid, Effect: 'Allow', Action: [...new Set(actions)].sort(), Resource: '*', ...limits };
}
