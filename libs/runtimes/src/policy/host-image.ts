/**
 * What the image `host` shows of the machine. Nothing else is there, unless the operator adds it.
 * Each path is a shell pattern, and one that matches nothing is passed over.
 */

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

function under(folder: string, names: string): string[] {
  return words(names).map((name) => `${folder}/${name}`);
}

/** Compilers, interpreters and the tools around them. They use the same names in lib and in share. */
const TOOLCHAINS = `
  gcc* clang* llvm* cmake* pkgconfig gdb valgrind git-core file groff terminfo locale
  python* pypy* jvm* java java-[0-9]* node_modules nodejs go go-[0-9]* golang rustlib rust-[0-9]*
  postgresql postgresql-common perl perl5 ruby* php lua R ghc* ocaml erlang swi-prolog guile tcl* tk[0-9]*`;

/** Data that those and the basic commands read. */
const SHARED_DATA = `
  aclocal* autoconf* automake* libtool bison gettext* source-highlight glib-2.0 awk misc
  zoneinfo* i18n icu unicode dict tabset readline man common-licenses distro-info dpkg
  ca-certificates ca-certificates-java publicsuffix fonts fontconfig mime xml X11
  maven* ant gradle* groovy npm gocode cargo rustc matplotlib numpy* pyshared javascript proj gdal
  bash-completion zsh fish vim nano texlive texmf texinfo ghostscript poppler graphviz gnuplot ImageMagick*`;

/** Programs, libraries, headers and their data. These are the machine's own folders, read-only. */
export const MOUNTED_PATHS: readonly string[] = [
  ...under('', 'bin sbin lib lib32 lib64'),
  ...under('/usr', 'bin sbin games lib lib32 lib64 libexec include *-linux-gnu*'),
  ...under('/usr/share', `${TOOLCHAINS} ${SHARED_DATA}`),
  ...under('/usr/local', 'bin lib lib64 libexec include go share/fonts share/perl'),
  '/etc/alternatives',
  '/var/cache/fontconfig',
];

/**
 * Within MOUNTED_PATHS, where applications get installed beside programs and libraries. Their files
 * are too many to mount one by one. Of their folders, all but ALLOWED_SUBFOLDERS read as empty.
 */
export const FILTERED_FOLDERS: readonly string[] = [
  '/lib',
  '/usr/lib',
  ...under('/usr/local', 'bin lib lib64 libexec'),
];

export const ALLOWED_SUBFOLDERS: readonly string[] = words(`${TOOLCHAINS}
  *-linux-* bfd-plugins compat-ld gold-ld debug gconv coreutils jni site_ruby blt* ssl sasl2 man-db
  apt dpkg gnupg* openssh lsb mime X11 heaptrack perf-core traceevent girepository-* qt[0-9] chromium firefox*`);

/**
 * Settings that programs need. Their folders may also hold passwords, so list files and not folders
 * wherever you can. Only world-readable files are copied, and never a private key.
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

/** Within MOUNTED_PATHS, where logins and applications' variables go. They read as empty. */
export const HIDDEN_PATHS: readonly string[] = [
  ...['/usr/lib/node_modules', '/usr/local/lib/node_modules'].flatMap((folder) =>
    under(folder, 'npm/npmrc */.npmrc */.env* @*/*/.npmrc @*/*/.env*'),
  ),
  '/usr/share/nodejs/npm/npmrc',
  ...under('/usr/local', 'bin/.[!.]* bin/*.env lib/.[!.]* lib/*.env'),
];
