"""Refuses every connection and name look-up that is not loopback."""

import functools
import ipaddress
import socket

refused = []


class OutsideHost(PermissionError):
    pass


def is_loopback(host):
    if isinstance(host, bytes):
        host = host.decode()
    if host in (None, "localhost"):
        return True
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def host_of(address):
    # Anything but a tuple is the path of a Unix socket.
    return address[0] if isinstance(address, tuple) else None


# For each guarded call, how to find the host among its arguments.
FUNCTIONS = {
    "getaddrinfo": lambda host, *args, **kwargs: host,
    "gethostbyname": lambda host: host,
    "gethostbyname_ex": lambda host: host,
    "gethostbyaddr": lambda host: host,
    "getnameinfo": lambda address, flags: host_of(address),
}
METHODS = {
    "connect": lambda self, address: host_of(address),
    "connect_ex": lambda self, address: host_of(address),
    "sendto": lambda self, *args: host_of(args[-1]),
    "sendmsg": lambda self, *args: host_of(args[3]) if len(args) > 3 else None,
}


def guarded(call, find_host, log=refused):
    @functools.wraps(call)
    def guard(*args, **kwargs):
        host = find_host(*args, **kwargs)
        if not is_loopback(host):
            log.append(host)
            raise OutsideHost(f"Tests may reach loopback only, and {host!r} is not.")
        return call(*args, **kwargs)

    guard.is_guard = True
    return guard


def _calls():
    for owner, table in ((socket, FUNCTIONS), (socket.socket, METHODS)):
        yield from ((owner, name, find) for name, find in table.items() if hasattr(owner, name))


def is_installed():
    return all(hasattr(getattr(owner, name), "is_guard") for owner, name, _ in _calls())


def install():
    if not is_installed():
        for owner, name, find_host in _calls():
            setattr(owner, name, guarded(getattr(owner, name), find_host))
