/**
 * What the image `host` shows of the machine. Nothing else is there, unless the operator adds it.
 * Each path is a shell pattern, and one that matches nothing is passed over.
 */

function under(folder: string, names: string): string[] {
  return names
    .trim()
    .split(/\s+/)
    .map((name) => `${folder}/${name}`);
}

/** Programs, libraries, headers and their data. These are the machine's own folders, read-only. */
export const MOUNTED_PATHS: readonly string[] = [
  ...under('', 'bin sbin lib lib32 lib64'),
  ...under('/usr', 'bin sbin games lib lib32 lib64 libexec include share *-linux-gnu*'),
  ...under('/usr/local', 'bin sbin lib lib64 libexec include go share/fonts share/perl'),
  '/etc/alternatives',
  '/var/cache/fontconfig',
];

/**
 * Settings that programs cannot do without. Their folders also hold passwords, so name files and
 * not folders wherever you can. Only what anyone may read is copied, and no private key.
 */
export const COPIED_PATHS: readonly string[] = [
  ...under('/etc', 'ld.so.cache ld.so.conf ld.so.conf.d os-release debian_version lsb-release'),
  ...under('/etc', 'services protocols mime.types magic locale.alias terminfo inputrc'),
  ...under('/etc', 'fonts matplotlibrc python3*/sitecustomize.py gdb/gdbinit manpath.config groff'),
  ...under('/etc/ssl', 'openssl.cnf certs/ca-certificates.crt certs/java/cacerts'),
  ...under('/etc/ssl/certs', '*.pem *.[0-9]'),
  '/usr/local/share/ca-certificates/*.crt',
  ...under('/etc/java-*', '*.properties *.cfg jfr management/management.properties'),
  ...under('/etc/java-*/security', 'java.security *.policy policy *.cfg *.certs *.dat'),
  ...under('/etc/maven', 'm2.conf logging'),
];

/**
 * Within MOUNTED_PATHS, where logins, services' variables and web sites go. They read as empty.
 * These have no wildcards, since the launcher also watches them.
 */
export const HIDDEN_PATHS: readonly string[] = [
  ...['/usr/lib/node_modules', '/usr/local/lib/node_modules', '/usr/share/nodejs'].flatMap(
    (folder) => under(folder, 'npm/npmrc'),
  ),
  ...under('/usr/lib', 'systemd/system cgi-bin'),
  '/usr/local/lib/systemd',
  ...under('/usr/share', 'nginx webapps'),
];
