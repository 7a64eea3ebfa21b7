"""Announces itself by multicast and by broadcast, and prints whom it hears and what a closed port says."""

import socket
import sys
import time

GROUP = "224.0.0.251"
number = int(sys.argv[1])
own = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
own.bind(("", 5353))
own.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
if number != 2:
    own.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(GROUP) + bytes(4))
time.sleep(1 + number)
own.sendto(b"m" * 3000, (GROUP, 5353))
own.sendto(b"b", ("10.255.255.255", 5353))
own.settimeout(5)
try:
    while True:
        data, (address, _) = own.recvfrom(9999)
        print(f"{data[-1:].decode()}{len(data)}@{address}", end=" ")
except TimeoutError:
    own.connect(("node1" if number != 1 else "node0", 9))
try:
    own.send(b"anyone?")
    own.recv(1)
except OSError as error:
    print(type(error).__name__, socket.if_nameindex()[1])
