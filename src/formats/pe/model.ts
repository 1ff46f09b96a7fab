export interface Section {
  name: string;
  virtualAddress: number;
  virtualSize: number;
  offset: number;
  size: number;
  discardable: boolean;
  isCode: boolean;
}

export interface Pe {
  path: string;
  size: number;
  arch: string;
  isDll: boolean;
  /** .NET code with no native part, which runs on any machine type. */
  isManagedOnly: boolean;
  subsystemVersion: string;
  hasSymbols: boolean;
  isSigned: boolean;
  sections: Section[];
  wide: boolean;
  /** For Microsoft's linker, the version of the toolset. */
  linkerVersion: string;
  /** `lookup` is the address of the list of imported symbols, if the file tells it. */
  imports: { name: string; delayed: boolean; lookup?: number }[];
  exports: { address: number; size: number };
  /** An address, or 0. */
  resources: number;
}
