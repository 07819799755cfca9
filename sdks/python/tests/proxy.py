"""A TCP proxy in front of the tests' server, which breaks connections on request."""

import socket
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Proxy:
    def __init__(self, target):
        self.answers_to_lose = 0
        self.cut_after_bytes = None
        self.sent = b""
        self._target = ("127.0.0.1", urlsplit(target).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"

    def __enter__(self):
        self._acceptor = threading.Thread(target=self._accept)
        self._acceptor.start()
        return self

    def __exit__(self, *_):
        self.stop()
        for each in (self._listener, *self._sockets):
            each.close()

    def stop(self):
        """Its port stays taken, so that connections are refused and reach nothing else."""
        _shut(self._listener)
        self._acceptor.join()
        self.cut()

    def cut(self):
        _shut(*self._sockets)

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                server = socket.create_connection(self._target)
                self._sockets += [client, server]
                for each in (client, server):
                    each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for way in ((client, server, self._on_request), (server, client, self._on_answer)):
                    threading.Thread(target=_relay, args=way, daemon=True).start()

    def _on_request(self, data):
        self.sent += data
        return True

    def _on_answer(self, data):
        if self.answers_to_lose:
            self.answers_to_lose -= 1
            return False
        if self.cut_after_bytes is not None:
            self.cut_after_bytes -= len(data)
            if self.cut_after_bytes < 0:
                self.cut_after_bytes = None
                return False
        return True


def _relay(source, sink, passes):
    with suppress(OSError):
        while (data := source.recv(65536)) and passes(data):
            sink.sendall(data)
    _shut(source, sink)


def _shut(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
