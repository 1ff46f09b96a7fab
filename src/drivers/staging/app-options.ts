import type { AppOptions } from '../../package/app/assemble.js';

/** Takes the options of `xbin app` out of a command's. `app` is absent if none of them is set. */
export function splitAppOptions<Options extends AppOptions>(
  options: Options,
): { app?: AppOptions; rest: Omit<Options, keyof AppOptions> } {
  const { name, identifier, version, icon, resource, infoPlist, requireNative, archPriority, ...rest } = options;
  const app = { name, identifier, version, icon, resource, infoPlist, requireNative, archPriority };
  return { app: Object.values(app).some((value) => value !== undefined) ? app : undefined, rest };
}
