import { moduleName } from '../deployment/deployment.js';
import { SUBPATHS } from '../layer/layer-files.js';
import type { Host } from './host.js';

// The one place that reaches into bundler plugins. Each is told to leave the layer's modules out. Where that fails,
// the bundled copy of stagebind finds the layer by itself, so the cost is a larger zip and never a wrong config.

interface EsbuildOptions {
  external?: string[];
  /** What is not installed into the zip. `*` is everything. */
  exclude?: string | string[];
  configFile?: string;
}

interface WebpackConfig {
  externals?: unknown;
  output?: { module?: boolean };
}

function layerModules(host: Host): string[] {
  const name = moduleName(host.deployment);
  // A bundler's settings hold for all functions, and one without the layer needs its own copy of stagebind.
  return host.nodeFunctionsWithoutLayer.length > 0 ? [name] : [name, 'stagebind'];
}

function withExternals({ external = [], exclude = [] }: EsbuildOptions, modules: string[]): EsbuildOptions {
  return {
    external: [...new Set([...external, ...modules])],
    exclude: exclude === '*' ? exclude : [...new Set([exclude, modules].flat())],
  };
}

function isListed({ serverless: { service } }: Host, plugin: string): boolean {
  const { plugins = [] } = service;
  return (Array.isArray(plugins) ? plugins : (plugins?.modules ?? [])).includes(plugin);
}

function warnOfUnmarked(host: Host, bundler: string): void {
  const message = "has changed, and could not be told to leave the layer's modules out of the bundles";
  host.warn([{ name: bundler, message, hints: [`make ${layerModules(host).join(' and ')} external in its settings`] }]);
}

/** Runs before any bundler starts. */
export function markExternals(host: Host): void {
  const modules = layerModules(host);
  markForEsbuildPlugin(host, modules);
  markForBuiltInEsbuild(host, modules);
  keepOutOfWebpackZip(host, modules);
  if (isListed(host, 'serverless-webpack') && !webpackPlugin(host)) warnOfUnmarked(host, 'serverless-webpack');
}

/** serverless-esbuild keeps its options once it has read them, from serverless.yml or from a script. */
function markForEsbuildPlugin(host: Host, modules: string[]): void {
  const plugin = host.pluginWith<{ buildOptions?: EsbuildOptions; getBuildOptions(): EsbuildOptions }>(
    'getBuildOptions',
  );
  if (!plugin) {
    if (isListed(host, 'serverless-esbuild')) warnOfUnmarked(host, 'serverless-esbuild');
    return;
  }
  const options = plugin.getBuildOptions();
  // esbuild refuses externals when it does not bundle.
  if (Object(options).bundle !== false) plugin.buildOptions = Object.assign(options, withExternals(options, modules));
}

/** Serverless 4. Adding a `build` section would change which functions it builds, so only an existing one is edited. */
function markForBuiltInEsbuild(host: Host, modules: string[]): void {
  const written: EsbuildOptions | undefined = Object(host.serverless.service.build).esbuild;
  if (typeof written === 'object' && !written.configFile) {
    Object.assign(written, withExternals(written, modules));
    return;
  }
  const plugin = host.pluginWith<{ _buildProperties(): Promise<EsbuildOptions> }>('_buildProperties');
  if (!plugin) {
    if (written) warnOfUnmarked(host, 'build.esbuild');
    return;
  }
  const read = plugin._buildProperties.bind(plugin);
  plugin._buildProperties = async () => {
    const options = await read();
    return { ...options, ...withExternals(options, modules) };
  };
}

/** serverless-webpack installs every external into the zip, and refuses one that is a dev dependency. */
function keepOutOfWebpackZip(host: Host, modules: string[]): void {
  const settings: { includeModules?: boolean | { forceExclude?: string[] } } = Object(
    host.serverless.service.custom?.webpack,
  );
  if (!settings.includeModules) return;
  const included = settings.includeModules === true ? {} : settings.includeModules;
  settings.includeModules = { ...included, forceExclude: [...(included.forceExclude ?? []), ...modules] };
}

const webpackPlugin = (host: Host) =>
  host.pluginWith<{ wpwatch(): void; webpackConfig?: WebpackConfig | WebpackConfig[] }>('wpwatch');

/** Runs once serverless-webpack has read its config, which is a list when functions are packaged individually. */
export function markWebpackExternals(host: Host): void {
  const plugin = webpackPlugin(host);
  if (!plugin?.webpackConfig) warnOfUnmarked(host, 'serverless-webpack');
  const modules = layerModules(host);
  const requests = modules.flatMap((name) =>
    name === 'stagebind' ? [name, ...SUBPATHS.map((path) => `${name}/${path}`)] : name,
  );
  for (const config of [plugin?.webpackConfig ?? []].flat()) {
    const type = config.output?.module ? 'module' : 'commonjs';
    const ours = Object.fromEntries(requests.map((request) => [request, `${type} ${request}`]));
    config.externals = [ours, config.externals ?? []].flat();
  }
}
