export interface Limits {
  fileBytes: number;
  /** A file given to `import`. Nobody can split a state file, or the answer for a whole organisation. */
  importBytes: number;
  /** Brackets within brackets in JSON and HCL. */
  nesting: number;
  yamlDepth: number;
  yamlAliases: number;
  /** Values in one file once its aliases are expanded. */
  yamlValues: number;
  /** Entries in a registry, and rows in an import. */
  entries: number;
  poolDepth: number;
  /** A workbook's size once unzipped. */
  workbookBytes: number;
}

/** Far above real use; past one, input is refused before it can exhaust memory or time. */
export const LIMITS: Readonly<Limits> = {
  fileBytes: 16 * 2 ** 20,
  importBytes: 128 * 2 ** 20,
  nesting: 256,
  yamlDepth: 64,
  yamlAliases: 50_000,
  yamlValues: 2_000_000,
  entries: 500_000,
  poolDepth: 10,
  workbookBytes: 64 * 2 ** 20,
};
