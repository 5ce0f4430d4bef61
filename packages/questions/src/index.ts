export * from './free';
export * from './history';
export * from './whois';
