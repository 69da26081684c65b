import { resolve, sep } from 'node:path';
import picomatch from 'picomatch';

/** The options of the plugin, which are the same for every bundler. */
export interface Options {
  /**
   * Globs of files in which every class is wired, decorated or not. They are relative to the working directory.
   *
   * @example
   * keelson({ classes: ['src/services/**'] })
   */
  readonly classes?: string | readonly string[] | undefined;
}

/** Checks the options, and gives the test for a file whose classes are all wired. */
export function matcherOf(options: Options): (file: string) => boolean {
  const isObject = typeof options === 'object' && options !== null && !Array.isArray(options);
  const { classes = [], ...others } = isObject ? options : fail('It takes an object of options, or nothing.');
  for (const name of Object.keys(others)) fail(`There is no option ${name}. The only one is classes.`);
  const globs = [classes].flat();
  if (!globs.every((glob) => typeof glob === 'string' && glob !== '')) {
    fail("The option classes must be a glob or an array of globs, such as 'src/services/**'.");
  }

  const absolute = (glob: string): string => {
    // The folders above the project may have brackets or stars in their names.
    const { base, glob: rest } = picomatch.scan(glob);
    const folder = slashed(resolve(base)).replace(/[()[\]{}*?!+@|]/g, '\\$&');
    return rest === '' ? folder : `${folder}/${rest}`;
  };
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => absolute(glob.slice(1)));
  const matches = picomatch(globs.filter((glob) => !glob.startsWith('!')).map(absolute), { ignore, dot: true });
  return (file) => matches(slashed(file));
}

function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

function fail(what: string): never {
  throw new TypeError(`unplugin-keelson: ${what}`);
}
