/** The programs that share their libraries, and the folders that serve them. All are tree paths. */
export interface Site {
  /** What `{bundle}` stands for: their app, or the whole bundle. */
  root: string;
  libraries: string;
  /** Holds `lib/` and `share/` as an installation would. */
  prefix: string;
  helpers: string;
  /** Where `--data` goes. */
  data: string;
  /** For an app: its `Contents`, in which code and data have to lie apart. */
  contents?: string;
  /** Whether `prefix` is the one that a Windows library works out from its own place. */
  isPrefixOfDlls: boolean;
}

export function plainSite(libraries: string): Site {
  return { root: '', libraries, prefix: '', helpers: 'libexec', data: 'share', isPrefixOfDlls: false };
}
