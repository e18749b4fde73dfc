#!/bin/sh
# The tests that `run` boots the machine for: the standalone daemon on kernel binder.

radio=1001
app=10123
stranger=10124
friend=+15555550100
export ISMSD_SOCKET=binder:

as() {
    uid=$1
    shift
    /usr/bin/setpriv --reuid "$uid" --regid "$uid" --clear-groups "$@"
}

# eventually COMMAND...: retries for two minutes or more.
eventually() {
    for _ in $(seq 1200); do
        "$@" >/dev/null 2>&1 && return
        sleep 0.1
    done
    return 1
}

# Sets $daemon. A daemon is ready once it has connected to the modem.
start_daemon() {
    /usr/bin/setpriv --reuid $radio --regid $radio --clear-groups \
        ismsd --state /tmp/state --rild /tmp/rild --listen binder: --allow-uid $app \
        >>/out/ismsd.log 2>&1 &
    daemon=$!
    eventually sh -c 'smsctl status --json | grep -q "\"connected\":true"'
}

# lines COUNT PATTERN FILE: exactly so many lines match.
lines() {
    [ "$(grep -c "$2" "$3")" = "$1" ] || { echo "expected $1 of $2 in:"; cat "$3"; return 1; }
}

registers_isms() {
    rsb_service info >/tmp/services
    lines 1 "\bisms\b[^.].*\b$daemon\b" /tmp/services
}

an_app_gets_its_intents_fired() {
    as $app smsctl send --json --report $friend "$(seq -s ' ü✓' 20)" >/tmp/events &&
        lines 2 '"result":-1' /tmp/events &&
        lines 2 '"outcome":"delivered"' /tmp/events &&
        lines 2 '"event":"submit"' /out/modem.log
}

another_uid_is_refused() {
    ! as $stranger smsctl send $friend Forbidden >/tmp/refusal 2>&1 &&
        lines 1 "uid $stranger" /tmp/refusal &&
        lines 0 Forbidden /out/modem.log
}

only_the_owner_reads_the_inbox() {
    smsctl send +15551234567 Private >/dev/null &&
        eventually sh -c 'smsctl inbox | grep -q Private' &&
        ! as $app smsctl inbox >/tmp/inbox 2>&1 &&
        lines 0 Private /tmp/inbox
}

only_the_owner_dumps() {
    rsb_service dump isms >/tmp/dump && grep -qi 'sim 1' /tmp/dump &&
        lines 0 "Private\|5555550100" /tmp/dump &&
        { as $stranger rsb_service dump isms >/tmp/dump 2>&1; ! grep -i 'sim 1' /tmp/dump; }
}

registers_again_after_a_kill() {
    kill -9 "$daemon"
    wait "$daemon"
    start_daemon && registers_isms && as $app smsctl send $friend Again
}

rsb_hub --insecure-allow-all >/out/servicemanager.log 2>&1 &
eventually rsb_service list || { echo "the service manager did not start"; exit 1; }
as $radio smsctl modem --json --socket /tmp/rild >/out/modem.log 2>&1 &
start_daemon || { echo "the daemon did not start"; exit 1; }

passed=0
failed=0
for test in registers_isms an_app_gets_its_intents_fired another_uid_is_refused \
    only_the_owner_reads_the_inbox only_the_owner_dumps registers_again_after_a_kill; do
    if $test >/tmp/output 2>&1; then
        echo "ok $test"
        passed=$((passed + 1))
    else
        echo "FAILED $test"
        sed 's/^/    /' /tmp/output
        failed=$((failed + 1))
    fi
done
echo "$passed passed, $failed failed"
[ $failed = 0 ]
