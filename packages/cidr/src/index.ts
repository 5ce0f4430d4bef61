export * from './cidr';
export * from './parse';
export * from './sets';
export * from './free-space';
