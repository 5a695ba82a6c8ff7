"""The cables of hosts.sh, when they have a delay. Many kernels lack netem, but all have TAP.

Usage, in the switch's namespace: delay_line.py MILLISECONDS HOST=PID...

Each host's eth0 and its port on the switch are TAP devices. Every Ethernet frame that enters one
leaves the other half of the delay later, in order. PID is a process on that host. This one goes
into the background once it has all the devices.
"""

import collections
import contextlib
import ctypes
import fcntl
import os
import select
import struct
import sys
import time

TUNSETIFF = 0x400454CA
IFF_TAP_NO_PI = 0x1002


def network_of(pid: str) -> int:
    return os.open(f"/proc/{pid}/ns/net", os.O_RDONLY)


def open_tap(namespace: int, device: str) -> int:
    """The device belongs to the namespace that this process is in when it opens it."""
    if ctypes.CDLL(None, use_errno=True).setns(namespace, 0) != 0:
        raise OSError(ctypes.get_errno(), f"cannot enter the namespace of {device}")
    tap = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", device.encode(), IFF_TAP_NO_PI))
    return tap


def carry(other_end: dict[int, int], seconds: float) -> None:
    under_way: collections.deque[tuple[float, int, bytes]] = collections.deque()
    while True:
        wait = max(0.0, under_way[0][0] - time.monotonic()) if under_way else None
        for tap in select.select(list(other_end), [], [], wait)[0]:
            under_way.append((time.monotonic() + seconds, other_end[tap], os.read(tap, 1 << 16)))
        while under_way and under_way[0][0] <= time.monotonic():
            _, tap, frame = under_way.popleft()
            with contextlib.suppress(OSError):  # a link that is down loses the frame
                os.write(tap, frame)


def main() -> None:
    milliseconds, *cables = sys.argv[1:]
    switch = network_of("self")
    other_end: dict[int, int] = {}
    for host, pid in (cable.split("=") for cable in cables):
        # The switch comes last, so that this process stays there, and ends with it.
        card, port = open_tap(network_of(pid), "eth0"), open_tap(switch, host)
        other_end |= {card: port, port: card}
    if os.fork() == 0:
        carry(other_end, float(milliseconds) / 2000)


if __name__ == "__main__":
    main()
