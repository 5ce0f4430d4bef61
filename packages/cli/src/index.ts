export type { Terminal } from './context';
export { run } from './run';
