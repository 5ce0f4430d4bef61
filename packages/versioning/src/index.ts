export * from './compare';
export * from './pins';
export * from './reason';
export * from './release';
export * from './review';
export { referenceTo, type Expr } from './hcl/expression';
export { fromJson } from './hcl/parser';
export { parseHcl } from './hcl/parse';
