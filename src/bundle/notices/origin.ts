/** The package that a file came with. */
export interface Origin {
  name: string;
  version?: string;
  /** What says so, such as `dpkg`. */
  source: string;
  /** Its licence files on this machine. */
  texts: string[];
  /** Licences that those refer to, and that many packages share. */
  shared?: string[];
}

/** Tells the origin of those among `files` that it has a record of. `root` is the target's root folder. */
export type Catalogue = (files: readonly string[], root: string) => Map<string, Origin>;

/** A catalogue that goes by each file's own path. */
export function eachFile(originOf: (file: string) => Origin | undefined): Catalogue {
  return (files) => {
    const origins = files.map((file) => [file, originOf(file)] as const);
    return new Map(origins.filter((pair): pair is [string, Origin] => pair[1] !== undefined));
  };
}
