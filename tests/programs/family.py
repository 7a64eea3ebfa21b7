"""Uses processes, pipes and signals, and prints what happens. Linux and the simulator must give the same."""

import os
import select
import signal
import socket
import subprocess
import time

child = os.posix_spawnp("sh", ["sh", "-c", "sleep 0.1; exit 7"], os.environ)
print("running", os.waitpid(child, os.WNOHANG), "ended", os.waitid(os.P_PID, child, os.WEXITED).si_status)
try:
    os.posix_spawnp("no-such-program", ["x"], {})
except OSError as error:
    print(error.strerror)
print("through a pipe", len(subprocess.run(["cat"], input=bytes(300000), capture_output=True).stdout))

ours, theirs = socket.socketpair()
listener = socket.create_server(("127.0.0.1", 5000))
child = os.fork()
if not child:
    ours.close()
    signal.signal(signal.SIGUSR1, lambda *_: theirs.sendall(bytes(1000000)))
    listener.accept()[0].sendall(b"inherited")
    time.sleep(60)
listener.close()
theirs.close()
print(socket.create_connection(("127.0.0.1", 5000)).recv(99))
time.sleep(0.1)
os.kill(child, signal.SIGUSR1)
print("through a pair", len(ours.makefile("rb").read(1000000)), select.select([ours], [], [], 0.1)[0])
os.kill(child, signal.SIGTERM)
print("at its end", ours.recv(1), os.waitpid(child, 0)[1])

signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
sender = subprocess.Popen(["sh", "-c", "sleep 0.1; kill -USR2 $PPID"])
print("awaited", signal.sigtimedwait([signal.SIGUSR2], 30).si_signo, sender.wait())

group = subprocess.Popen(["sh", "-c", "sleep 60 | sleep 60"], start_new_session=True, stdout=subprocess.PIPE)
time.sleep(0.1)
os.killpg(group.pid, signal.SIGKILL)
print("a group", group.stdout.read(), group.wait())
print("no reader", subprocess.run(["bash", "-c", "yes | head -1 >/dev/null; exit ${PIPESTATUS[0]}"]).returncode)
