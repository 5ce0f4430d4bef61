// The services whose SDK is loaded only when it is used. Their calls go by name, since the commands are not there before.
import type * as lattice from './sdk-lattice';
import type * as organizations from './sdk-organizations';

export type Lattice = typeof lattice;
export type Organizations = typeof organizations;

export type CallOf<Sdk> = { [Name in keyof Sdk]: Name extends `${infer Call}Command` ? Call : never }[keyof Sdk];

type CommandOf<Sdk, Call extends string> = Sdk[`${Call}Command` & keyof Sdk];

export type InputOf<Sdk, Call extends string> =
  CommandOf<Sdk, Call> extends new (...args: never[]) => { input: infer Input } ? Input : never;

export type OutputOf<Sdk, Call extends string> =
  CommandOf<Sdk, Call> extends new (...args: never[]) => {
    resolveMiddleware(...args: never[]): (args: never) => Promise<{ output: infer Output }>;
  }
    ? Output
    : never;

/** What the two have in common, once the types of a call have been checked. */
export interface LoadedSdk {
  Client: new (config: object) => { destroy(): void; send(command: object): Promise<unknown> };
  [command: `${string}Command`]: new (input: unknown) => object;
}

export const loadLattice = async (): Promise<LoadedSdk> => (await import('./sdk-lattice')) as unknown as LoadedSdk;
export const loadOrganizations = async (): Promise<LoadedSdk> =>
  (await import('./sdk-organizations')) as unknown as LoadedSdk;
