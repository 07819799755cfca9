// Linked into the sanitized build only, since a sandbox passes the helper no environment. Guests
// must die of their own signals, and the leak check needs a ptrace that the helper refuses.
const char *__asan_default_options(void);

const char *__asan_default_options(void) {
    return "detect_leaks=0:handle_segv=0:handle_sigbus=0:handle_sigfpe=0:use_sigaltstack=0";
}
