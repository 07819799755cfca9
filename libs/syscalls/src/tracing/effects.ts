export const DESCRIPTOR_MAKERS = [
  ...['open', 'openat', 'openat2', 'creat', 'dup', 'dup2', 'dup3', 'fcntl', 'pipe', 'pipe2'],
  ...['socket', 'socketpair', 'accept', 'accept4', 'recvmsg', 'mq_open', 'memfd_create'],
  ...['eventfd', 'eventfd2', 'signalfd', 'signalfd4', 'timerfd_create', 'pidfd_open'],
  ...['epoll_create', 'epoll_create1', 'inotify_init', 'inotify_init1'],
];
