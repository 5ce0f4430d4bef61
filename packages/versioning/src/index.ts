export * from './compare';
export * from './pins';
export * from './reason';
export * from './release';
export * from './review';
export { evaluate, UNKNOWN } from './hcl/evaluate';
export { fromJson, type Expr } from './hcl/expression';
export { parseHcl } from './hcl/parse';
