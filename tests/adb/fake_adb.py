"""An adb that answers from a table, and the table of a Cuttlefish on which ismsd works."""

import json
import shlex
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Failure:
    """A command that exits 1, with this on standard error."""

    stderr: str


@dataclass(frozen=True)
class Changing:
    """A command whose output changes once a text has been sent."""

    before: str
    after: str


Reply = str | Failure | Changing
Replies = dict[str, Reply]
"""The reply to each command. A key that ends in "..." stands for any command that starts so."""

STATE = "get-state"
BOOTED = "shell getprop sys.boot_completed"
HARDWARE = "shell getprop ro.hardware"
BINARIES = "shell echo /system_ext/bin/*"
JARS = "shell echo /system_ext/framework/*"
OVERLAYS = "shell cmd overlay list com.android.phone"
JAR_PATH = "shell readlink -f /system_ext/framework/isms-shim.jar"
MOUNTS = "shell cat /proc/mounts"
PROCESSES = "shell ps -A -o LABEL,USER,NAME"
POLICY = "shell grep -c ismsd_exec /system_ext/etc/selinux/system_ext_file_contexts"
SERVICE = "shell getprop init.svc.ismsd"
DENIALS = "shell logcat -d -b all -e avc:"
DAEMON_LOG = "shell logcat -d -v tag -s ismsd"
PHONE_PID = "shell pidof com.android.phone"
SHIM_LOG = "shell logcat -d -v tag --pid=1234 -s IsmsShim"
DUMP = "shell dumpsys isms --json"
SEND = "shell smsctl send ..."

READ_ONLY = """\
/dev/block/dm-7 / erofs ro,seclabel,relatime,user_xattr 0 0
/dev/block/dm-8 /system_ext erofs ro,seclabel,relatime,user_xattr 0 0
/dev/block/dm-40 /data f2fs rw,lazytime,seclabel,nosuid,nodev 0 0"""
OTHER_PROCESSES = """\
LABEL                          USER         NAME
u:r:init:s0                    root         init
u:r:radio:s0                   radio        com.android.phone"""


def status(received: int = 7, handed_over: int = 7, connected: bool = True) -> str:
    sims = [{"sim": 1, "connected": connected, "service": "in service"}]
    counters = {"parts_received": received, "handed_over": handed_over}
    return json.dumps({"sims": sims, "counters": counters}, separators=(",", ":"))


def denial(source: str, target: str, kind: str, what: str = "") -> str:
    return (
        f"01-01 00:00:09.000 612 612 W auditd  : type=1400 audit(0.0:9): avc:  denied  {{ use }}"
        f" for  {what} scontext=u:r:{source}:s0 tcontext=u:{target}:s0 tclass={kind} permissive=0"
    )


CUTTLEFISH: Replies = {
    STATE: "device",
    BOOTED: "1",
    HARDWARE: "cutf_cvm",
    BINARIES: "/system_ext/bin/hw /system_ext/bin/ismsd /system_ext/bin/smsctl",
    "shell echo /system_ext/etc/init/*": "/system_ext/etc/init/ismsd.rc",
    JARS: "/system_ext/framework/isms-shim.jar /system_ext/framework/oat",
    "shell echo /system_ext/lib64/*": "/system_ext/lib64/libisms_jni.so",
    "shell echo /system_ext/overlay/*": "/system_ext/overlay/IsmsTelephonyOverlay.apk",
    OVERLAYS: "com.android.phone\n[ ] com.example.other\n[x] com.android.ismsd.overlay\n",
    JAR_PATH: "/system_ext/framework/isms-shim.jar",
    MOUNTS: READ_ONLY,
    PROCESSES: f"{OTHER_PROCESSES}\nu:r:ismsd:s0                   radio        ismsd",
    POLICY: "1",
    SERVICE: "running",
    DENIALS: "--------- beginning of main",
    DAEMON_LOG: "",
    PHONE_PID: "1234",
    SHIM_LOG: "I/IsmsShim: ismsd carries SMS",
    DUMP: Changing(status(), status(received=8, handed_over=8)),
    SEND: "Sent",
}


def _action(reply: Reply) -> str:
    if isinstance(reply, Failure):
        return f"printf '%s\\n' {shlex.quote(reply.stderr)} >&2; exit 1"
    if isinstance(reply, Changing):
        return f'if [ -e "$0.sent" ]; then {_action(reply.after)}; else {_action(reply.before)}; fi'
    return f"printf '%s\\n' {shlex.quote(reply)}"


def install(adb: Path, replies: Replies) -> None:
    """Writes the program. It lists its calls in adb.calls, and those it lacks in adb.unknown."""
    lines = [
        "#!/bin/sh",
        'echo "$*" >>"$0.calls"',
        '[ "$1" != -s ] || shift 2',
        'case "$*" in "shell smsctl send "*) : >"$0.sent" ;; esac',
        'case "$*" in',
    ]
    for command, reply in replies.items():
        pattern = shlex.quote(command.removesuffix("...")) + "*" * command.endswith("...")
        lines.append(f"{pattern}) {_action(reply)} ;;")
    lines += ['*) echo "$*" >>"$0.unknown" ;;', "esac", ""]
    adb.write_text("\n".join(lines))
    adb.chmod(0o755)
