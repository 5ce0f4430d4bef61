export * from './changes/index';
export * from './invariants/index';
export { overlappingPairs } from './invariants/overlap';
export * from './policy/input';
export * from './policy/input-schema';
export * from './policy/judge';
export * from './policy/pack';
export { evaluate } from './policy/runtime';
export * from './policy/settings';
